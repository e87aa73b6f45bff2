package property

import (
	"net/netip"
	"strings"

	"github.com/verdict/verdict"
)

// A twinOperator is an operator's name, taken apart and freed of its dialect's
// spelling: both StringNotEquals and string_not_equal have the base "stringequal".
type twinOperator struct {
	base                              string
	negated, forAny, forAll, ifExists bool
}

func twinOperatorOf(name string) twinOperator {
	m := submatches(`(?:for(any|all)values?:)?(.*?)(ifexists?)?`, strings.ReplaceAll(asciiLower(name), "_", ""))
	return twinOperator{
		base:    strings.NewReplacer("not", "", "equals", "equal").Replace(m[2]),
		negated: strings.Contains(m[2], "not"),
		forAny:  m[1] == "any", forAll: m[1] == "all", ifExists: m[3] != "",
	}
}

func (w twin) condition(c verdict.Condition) kleene {
	op, values := twinOperatorOf(c.Operator), w.values(c.Key)
	isNull := strings.HasPrefix(op.base, "null")
	switch {
	case len(values) == 0 && (!isNull || op.forAny || op.forAll):
		return known(w.missingKeyPasses(op))
	case isNull:
		return w.null(c.Values, values)
	case w.cloud == verdict.AWS && len(values) > 1 && !op.forAny && !op.forAll:
		return unsure
	}
	passes := func(v twinValue) kleene {
		hits := w.hitter(op.base, v)
		switch {
		case hits == nil:
			return unsure
		case op.negated:
			return someOf(c.Values, hits).not()
		}
		return someOf(c.Values, hits)
	}
	if op.forAll || op.negated && !op.forAny {
		return everyOf(values, passes)
	}
	return someOf(values, passes)
}

func (w twin) missingKeyPasses(op twinOperator) bool {
	switch {
	case w.cloud == verdict.Tencent:
		return op.ifExists
	case op.forAny:
		return op.ifExists && w.cloud != verdict.AWS
	}
	return op.ifExists || op.forAll || op.negated
}

func (w twin) null(wanted []string, values []twinValue) kleene {
	present := someOf(values, func(v twinValue) kleene {
		if v == (twinValue{}) {
			return unsure
		}
		return known(w.cloud != verdict.Tencent || !v.isText || v.text != "")
	})
	return someOf(wanted, func(p string) kleene {
		if mustRead(twinBool(textValue(p))) {
			return present.not()
		}
		return present
	})
}

// hitter returns the test of v against one policy value, or nil if the operator
// cannot read v.
func (w twin) hitter(base string, v twinValue) func(string) kleene {
	switch {
	case strings.HasPrefix(base, "numeric"):
		return typedHitter(v, twinNumberOf, func(r, p twinNumber) bool { return inOrder(base, r.compare(p)) })
	case strings.HasPrefix(base, "date"):
		return typedHitter(v, w.instant, func(r, p twinInstant) bool { return inOrder(base, r.Cmp(p)) })
	case strings.HasPrefix(base, "bool"):
		return typedHitter(v, twinBool, func(r, p bool) bool { return r == p })
	case base == "binaryequal" && w.cloud == verdict.AWS:
		return typedHitter(v, twinBytes, func(r, p string) bool { return r == p })
	case strings.HasPrefix(base, "ip"):
		if address := twinAddress(v); address != (netip.Addr{}) {
			return func(p string) kleene { return known(p == "*" || twinBlock(p).Contains(address)) }
		}
		return nil
	case !v.isText:
		return nil
	}
	return w.textHitter(base, v.text)
}

func typedHitter[T any](v twinValue, read func(twinValue) (T, bool), hits func(r, p T) bool) func(string) kleene {
	r, ok := read(v)
	if !ok {
		return nil
	}
	return func(p string) kleene { return known(hits(r, mustRead(read(textValue(p))))) }
}

func mustRead[T any](value T, ok bool) T {
	if !ok {
		panic("Compile accepted a policy value that the twin cannot read")
	}
	return value
}

func inOrder(base string, sign int) bool {
	return sign < 0 && strings.Contains(base, "less") ||
		sign > 0 && strings.Contains(base, "greater") ||
		sign == 0 && strings.HasSuffix(base, "equal")
}

func (w twin) textHitter(base, text string) func(string) kleene {
	wildcards := "*?"
	if w.cloud == verdict.Tencent {
		wildcards = "*"
	}
	var test func(twinGlob) bool
	switch base {
	case "stringequal", "binaryequal":
		test = func(g twinGlob) bool { return g.String() == text }
	case "stringequalignorecase":
		test = func(g twinGlob) bool { return strings.EqualFold(g.String(), text) }
	case "stringlike":
		test = func(g twinGlob) bool { return g.matches(text) }
	case "arnequal", "arnlike":
		fields := cutName(text, "arn:", 6)
		if fields == nil {
			return nil
		}
		test = func(g twinGlob) bool {
			if patterns := g.fields(6); len(patterns) == 6 {
				return fieldsMatch(patterns, fields)
			}
			return g.matches(text)
		}
	default:
		panic("Compile accepted an operator that the twin does not know: " + base)
	}
	return func(p string) kleene { return w.against(p, wildcards, test) }
}
