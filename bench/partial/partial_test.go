// Package partial_test measures package filter beside OPA's partial evaluation.
// Each tenant has four statements, and the question is which paths and owners one
// of them may read.
package partial_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/metrics"
	"github.com/open-policy-agent/opa/v1/rego"
	"github.com/open-policy-agent/opa/v1/storage/inmem"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/filter"
)

const read, callers = "docs:Read", 200

type statement struct {
	deny                  bool
	action, folder, owner string // owner is empty for any
}

func user(tenant int) string { return fmt.Sprint("user", tenant) }

func statementsOf(tenant int) []statement {
	home := fmt.Sprintf("home%d/", tenant)
	return []statement{
		{action: read, folder: home},
		{action: read, folder: "shared/", owner: user(tenant)},
		{action: "docs:Write", folder: home + "uploads/"},
		{action: read, folder: home + "secret/", deny: true},
	}
}

// A planner answers for one tenant. Printing the answer is not measured.
type planner func(tenant int) (answer fmt.Stringer, err error)

var engines = []struct {
	name    string
	prepare func(t testing.TB, tenants int) planner
}{{"verdict", prepareVerdict}, {"OPA-rules", prepareRules}, {"OPA-data", prepareData}}

type tree filter.Filter

func (t tree) String() string {
	_, args, _ := filter.Filter(t).Where(filter.Postgres, 1)
	return fmt.Sprint(args)
}

func prepareVerdict(t testing.TB, tenants int) planner {
	var policies []*verdict.Policy
	names := make([][]string, tenants)
	for tenant := range tenants {
		names[tenant] = []string{user(tenant)}
		p := &verdict.Policy{Version: "2012-10-17", AttachedTo: names[tenant]}
		for _, s := range statementsOf(tenant) {
			out := verdict.Statement{Effect: verdict.Allow, Action: []string{s.action}, Resource: []string{"docs/" + s.folder + "*"}}
			if s.deny {
				out.Effect = verdict.Deny
			}
			if s.owner != "" {
				out.Conditions = []verdict.Condition{{Operator: "StringEquals", Key: "doc:owner", Values: []string{s.owner}}}
			}
			p.Statements = append(p.Statements, out)
		}
		policies = append(policies, p)
	}
	set, err := verdict.Compile(policies)
	require.NoError(t, err)
	columns := map[string]filter.Column{"doc:owner": {SQL: "owner"}}
	return func(tenant int) (fmt.Stringer, error) {
		f, err := filter.New(set, filter.Query{
			Principal: names[tenant], Action: read, ResourcePrefix: "docs/", ResourceColumn: "path", Columns: columns,
		})
		return tree(f), err
	}
}

const regoHead = "package bench\n\nallow if {\n\tnot forbidden\n\tpermitted\n}\n"

func effect(s statement) string {
	if s.deny {
		return "forbidden"
	}
	return "permitted"
}

// prepareRules writes a rule for each statement, in a form that OPA's index reads.
func prepareRules(t testing.TB, tenants int) planner {
	var module strings.Builder
	module.WriteString(regoHead)
	for tenant := range tenants {
		for _, s := range statementsOf(tenant) {
			fmt.Fprintf(&module, "\n%s if {\n\tinput.principal == %q\n\tinput.action == %q\n\tstartswith(input.row.path, %q)\n",
				effect(s), user(tenant), s.action, s.folder)
			if s.owner != "" {
				fmt.Fprintf(&module, "\tinput.row.owner == %q\n", s.owner)
			}
			module.WriteString("}\n")
		}
	}
	return prepareOPA(t, tenants, module.String(), map[string]any{})
}

const dataRules = regoHead + `
forbidden if {
	s := data.forbidden[input.principal][input.action][_]
	startswith(input.row.path, s.folder)
}

permitted if {
	s := data.permitted[input.principal][input.action][_]
	startswith(input.row.path, s.folder)
	owned_by(s.owner)
}

owned_by("")

owned_by(owner) if {
	owner != ""
	input.row.owner == owner
}
`

// prepareData keeps the statements as data, by caller and action.
func prepareData(t testing.TB, tenants int) planner {
	data := map[string]any{"permitted": map[string]any{}, "forbidden": map[string]any{}}
	for tenant := range tenants {
		for _, s := range statementsOf(tenant) {
			byCaller := data[effect(s)].(map[string]any)
			if byCaller[user(tenant)] == nil {
				byCaller[user(tenant)] = map[string]any{}
			}
			byAction := byCaller[user(tenant)].(map[string]any)
			earlier, _ := byAction[s.action].([]any)
			byAction[s.action] = append(earlier, map[string]any{"folder": s.folder, "owner": s.owner})
		}
	}
	return prepareOPA(t, tenants, dataRules, data)
}

type residual struct{ *rego.PartialQueries }

func (r residual) String() string { return fmt.Sprint(r.Queries, r.Support) }

func prepareOPA(t testing.TB, tenants int, module string, data map[string]any) planner {
	ctx := context.Background()
	store := inmem.NewFromObjectWithOpts(data, inmem.OptRoundTripOnWrite(false), inmem.OptReturnASTValuesOnRead(true))
	query, err := rego.New(rego.Query("data.bench.allow"), rego.Module("bench.rego", module), rego.Store(store)).PrepareForPartial(ctx)
	require.NoError(t, err)
	txn, err := store.NewTransaction(ctx) // never closed: nothing writes to the store
	require.NoError(t, err)
	inputs := make([]ast.Value, tenants)
	for tenant := range inputs {
		inputs[tenant] = ast.MustInterfaceToValue(map[string]any{"principal": user(tenant), "action": read})
	}
	inTxn, noMetrics := rego.EvalTransaction(txn), rego.EvalMetrics(metrics.NoOp())
	row := rego.EvalParsedUnknowns([]*ast.Term{ast.MustParseTerm("input.row")})
	return func(tenant int) (fmt.Stringer, error) {
		answer, err := query.Partial(ctx, rego.EvalParsedInput(inputs[tenant]), row, inTxn, noMetrics)
		return residual{answer}, err
	}
}

func check(t testing.TB, plan planner) {
	answer, err := plan(7)
	require.NoError(t, err)
	for _, text := range []string{"home7/", "home7/secret/", "shared/", "user7"} {
		assert.Contains(t, answer.String(), text)
	}
	assert.NotRegexp(t, `uploads|home[^7]`, answer.String())
}

func TestEachAnswerHasTheCallersFoldersAndNoOthers(t *testing.T) {
	for _, e := range engines {
		t.Run(e.name, func(t *testing.T) { check(t, e.prepare(t, 10)) })
	}
}

func BenchmarkFilter(b *testing.B) {
	for _, e := range engines {
		for _, statements := range []int{1_000, 100_000} {
			b.Run(fmt.Sprint(e.name, "/", statements), func(b *testing.B) {
				tenants := statements / len(statementsOf(0))
				plan := e.prepare(b, tenants)
				check(b, plan)
				b.ReportAllocs()
				for i := 0; b.Loop(); i++ {
					if _, err := plan(i % callers * (tenants / callers)); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
