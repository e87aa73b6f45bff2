package terraform

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// settleText evaluates an expression that is in no file. ok is false if it does not parse.
func settleText(text string) (v located.Value, ok bool) {
	r := &Reader{sources: map[string]*located.Source{"": {Text: text}}, used: map[string]bool{}, filled: map[string]bool{}}
	expr, fault := r.parseExpression(text)
	if fault != nil {
		return v, false
	}
	return (&scope{module: (&run{Reader: r, dir: "testdata"}).newModule(&config{})}).settle(expr), true
}

var (
	leaves = []string{`"a"`, `"b"`, `""`, `"1"`, `"%s"`, `0`, `1`, `true`, `false`, `null`, `[]`, `["a"]`, `["b", "a", ""]`, `[["a"], 1]`, `{}`, `{ a = "b" }`, `toset(["b", "a"])`}

	// Each _ is a smaller expression.
	shapes = []string{
		`[_, _]`, `["a", _]`, `{ a = _ }`, `{ (_) = _, a = 1 }`, `"a${_}"`, `"${_}${_}"`, `(_ == _)`, `(_ && _)`, `(_ || _)`, `(!_)`, `(_ ? _ : _)`,
		`(_)[_]`, `(_)[0]`, `(_).a`, `((_)[*])`, `[for k, v in _ : [k, v] if _]`, `[for k, v in _ : k]`, `{ for v in _ : v => _... }`,
		`try(_, _)`, `can(_)`, `length(_)`, `toset(_)`, `jsondecode(jsonencode(_))`, `concat(_...)`,
	}
)

func randomExpression(random *rand.Rand, functions []string, depth int) string {
	pick := func(from []string) string { return from[random.IntN(len(from))] }
	var shape string
	switch roll := random.IntN(10); {
	case depth > 0 && roll < 5:
		shape = pick(shapes)
	case depth > 0 && roll < 9:
		name := pick(functions)
		shape = name + "(_" + strings.Repeat(", _", max(0, min(builtins[name].least+random.IntN(3), builtins[name].most)-1)) + ")"
	case random.IntN(4) == 0:
		return "var.u"
	default:
		return pick(leaves)
	}
	parts := strings.Split(shape, "_")
	for i := range parts[1:] {
		parts[i] += randomExpression(random, functions, depth-1)
	}
	return strings.Join(parts, "")
}

// A result that is known although var.u is not must be the result for every var.u.
func TestAKnownResultDoesNotDependOnWhatIsUnknown(t *testing.T) {
	random, functions := rand.New(rand.NewPCG(1, 2)), slices.Sorted(maps.Keys(builtins))
	compared := 0
	for range 20_000 {
		text := randomExpression(random, functions, 1+random.IntN(3))
		without, ok := settleText(text)
		require.True(t, ok, text)
		if !without.Known() || !strings.Contains(text, "var.u") {
			continue
		}
		for _, leaf := range leaves {
			if with, _ := settleText(strings.ReplaceAll(text, "var.u", leaf)); with.Known() {
				compared++
				if !assert.Equal(t, identity(with), identity(without), "%s with %s", text, leaf) {
					break
				}
			}
		}
	}
	assert.Greater(t, compared, 500)
}

func FuzzExpression(f *testing.F) {
	exprs, _ := recorded(f)
	for _, expr := range exprs {
		f.Add(expr)
		f.Add(strings.Replace(expr, `"a"`, "var.u", 1))
	}
	f.Fuzz(func(t *testing.T, text string) {
		switch v, ok := settleText(text); {
		case !ok || !utf8.ValidString(text):
		case v.Known():
			_, faults := located.Decode(located.NewString(v.At, located.Encode(v).Text))
			assert.Empty(t, faults)
		default:
			assert.NotNil(t, located.FirstGap(v))
		}
	})
}
