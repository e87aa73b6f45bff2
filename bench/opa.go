package main

import (
	"bytes"
	"context"
	"fmt"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/metrics"
	"github.com/open-policy-agent/opa/v1/rego"
	"github.com/open-policy-agent/opa/v1/storage/inmem"
	"github.com/open-policy-agent/opa/v1/topdown"
	"github.com/open-policy-agent/opa/v1/util"
)

// opaQuery has a result when the request is allowed, and none otherwise.
const opaQuery = "data.bench.allow"

const opaHead = `package bench

allow if {
	not forbidden
	permitted
}
`

func prepareOPARules(w *workload) loader {
	module := bytes.NewBufferString(opaHead)
	for _, s := range w.statements() {
		module.WriteString(opaRule(s))
	}
	text := module.String()
	inputs := convert(w, func(r *request) ast.Value { return opaInput(r, "") })
	return func() (decider, error) { return loadOPA(text, []byte("{}"), inputs) }
}

// opaRule uses ==, in and startswith, all of which OPA's rule index reads.
func opaRule(s statement) string {
	var tests []string
	match := func(field string, patterns []string) {
		switch {
		case patterns == nil:
		case len(patterns) > 1:
			tests = append(tests, fmt.Sprintf("input.%s in {%s}", field, bytes.Trim(mustMarshal(patterns), "[]")))
		case isPrefix(patterns[0]):
			tests = append(tests, fmt.Sprintf("startswith(input.%s, %q)", field, strings.TrimSuffix(patterns[0], "*")))
		default:
			tests = append(tests, fmt.Sprintf("input.%s == %q", field, patterns[0]))
		}
	}
	match("principal", s.principals)
	match("action", s.actions)
	match("path", s.paths)
	match("team", s.teams)
	if s.tagged {
		tests = append(tests, "input.secure == true", "input.owner == input.principal", "input.owner_team == input.team")
	}
	if s.blocks != nil {
		tests = append(tests, fmt.Sprintf("net.cidr_contains(%q, input.address)", only(s.blocks)))
	}
	if !s.before.IsZero() {
		tests = append(tests, fmt.Sprint("input.time < ", s.before.Unix()))
	}
	return fmt.Sprintf("\n%s if {\n\t%s\n}\n", opaEffect(s), strings.Join(tests, "\n\t"))
}

func opaEffect(s statement) string {
	if s.deny {
		return "forbidden"
	}
	return "permitted"
}

// opaDataRules reads statements whose text is all prefixes. A literal is one
// too, once both it and the input end in opaEnd, and that saves OPA a branch.
const opaDataRules = opaHead + `
forbidden if {
	s := data.forbidden[input.principal][_]
	startswith(input.path, s.path)
	startswith(input.action, s.action)
}

permitted if {
	s := data.permitted[input.principal][_]
	startswith(input.action, s.action)
	startswith(input.path, s.path)
	in_block(s.block)
}

in_block("")

in_block(block) if net.cidr_contains(block, input.address)
`

const opaEnd = "$"

// prepareOPAData keeps each tenant's own statements, as the other engines do,
// rather than one template for all.
func prepareOPAData(w *workload) loader {
	asPrefix := func(pattern string) string {
		if prefix, ok := strings.CutSuffix(pattern, "*"); ok {
			return prefix
		}
		return pattern + opaEnd
	}
	data := map[string]map[string][]map[string]string{"permitted": {}, "forbidden": {}}
	for _, s := range w.statements() {
		row := map[string]string{"action": asPrefix(only(s.actions)), "path": asPrefix(only(s.paths))}
		if s.blocks != nil {
			row["block"] = only(s.blocks).String()
		} else if !s.deny {
			row["block"] = ""
		}
		rows, who := data[opaEffect(s)], only(s.principals)
		rows[who] = append(rows[who], row)
	}
	text := mustMarshal(data)
	inputs := convert(w, func(r *request) ast.Value { return opaInput(r, opaEnd) })
	return func() (decider, error) { return loadOPA(opaDataRules, text, inputs) }
}

func opaInput(r *request, end string) ast.Value {
	input := map[string]any{
		"principal": r.principal, "action": r.action + end, "path": r.path + end,
		"address": r.address.String(), "time": r.time.Unix(), "team": r.team, "secure": r.secure,
	}
	if r.owner != "" {
		input["owner"], input["owner_team"] = r.owner, r.ownerTeam
	}
	return ast.MustInterfaceToValue(input)
}

func loadOPA(module string, dataText []byte, inputs []ast.Value) (decider, error) {
	ctx := context.Background()
	var data map[string]any
	if err := util.UnmarshalJSON(dataText, &data); err != nil {
		return nil, err
	}
	store := inmem.NewFromObjectWithOpts(data, inmem.OptRoundTripOnWrite(false), inmem.OptReturnASTValuesOnRead(true))
	query, err := rego.New(rego.Query(opaQuery), rego.Module("bench.rego", module), rego.Store(store)).PrepareForEval(ctx)
	if err != nil {
		return nil, err
	}
	txn, err := store.NewTransaction(ctx) // never closed: nothing writes to the store
	if err != nil {
		return nil, err
	}

	// Without these, each call opens a transaction, starts timers, reads the
	// clock and sets a watch on its context.
	inTxn, noMetrics := rego.EvalTransaction(txn), rego.EvalMetrics(metrics.NoOp())
	noClock, noWatch := rego.EvalTime(today), rego.EvalExternalCancel(topdown.NewCancel())
	return func(i int) (answer, error) {
		results, err := query.Eval(ctx, rego.EvalParsedInput(inputs[i]), inTxn, noMetrics, noClock, noWatch)
		return allowedIf(results.Allowed()), err
	}, nil
}
