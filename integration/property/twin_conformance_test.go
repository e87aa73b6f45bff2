package property

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
)

// A twinSuite is a conformance suite whose policies are left uncompiled.
type twinSuite struct {
	Name       string
	ActionSets map[string][]string
	Policies   []*verdict.Policy
	Layers     *twinLayers
	Cases      []struct {
		Name, Expect string
		Request      struct {
			verdict.Request
			Principal    oneOrMoreNames `json:"principal"`
			CrossAccount bool
		}
	}
}

type oneOrMoreNames []string

func (n *oneOrMoreNames) UnmarshalJSON(data []byte) error {
	if data[0] == '"' {
		data = []byte("[" + string(data) + "]")
	}
	return json.Unmarshal(data, (*[]string)(n))
}

func exactDecoder(data []byte) *json.Decoder {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	return decoder
}

func twinSuites(tb testing.TB, pattern string) (suites []twinSuite) {
	paths, _ := filepath.Glob(filepath.Join("../../testdata/conformance", pattern))
	for _, path := range paths {
		if strings.Contains(path, "refused") {
			continue
		}
		data, err := os.ReadFile(path)
		require.NoError(tb, err)
		for decoder := exactDecoder(data); decoder.More(); {
			var s twinSuite
			require.NoError(tb, decoder.Decode(&s), path)
			suites = append(suites, s)
		}
	}
	require.NotEmpty(tb, suites)
	return suites
}

func TestTwinPassesTheConformanceSuites(t *testing.T) {
	cases := 0
	for _, s := range twinSuites(t, "*/*") {
		for _, c := range s.Cases {
			w := twin{Request: c.Request.Request, actionSets: s.ActionSets}
			w.Principal = c.Request.Principal
			got := w.judge(s.Policies).outcome
			if l := s.Layers; l != nil {
				// In a suite, an empty list is a layer that is not given.
				given := func(layer []*verdict.Policy) []*verdict.Policy { return append([]*verdict.Policy(nil), layer...) }
				got = w.layers(twinLayers{l.Identity, l.Resource, given(l.Boundary), given(l.Session), l.Control, !c.Request.CrossAccount})
			}
			assert.True(t, strings.HasSuffix(got.String(), c.Expect), "%s: %s: want %s, got %s", s.Name, c.Name, c.Expect, got)
			cases++
		}
	}
	t.Log(cases, "cases")
}

// FuzzEvaluate holds the engine to the twin on any policy that compiles. The
// policy is judged alone, as a layer, and among enough others to be indexed.
func FuzzEvaluate(f *testing.F) {
	for _, s := range twinSuites(f, "*/*.json") {
		if s.Layers != nil {
			s.Policies = s.Layers.Resource
		}
		for i, c := range s.Cases {
			if len(s.Policies) == 0 {
				break
			}
			text, err := json.Marshal(s.Policies[i%len(s.Policies)])
			require.NoError(f, err)
			context, err := json.Marshal(c.Request.Context)
			require.NoError(f, err)
			if r := c.Request; i%4 == 0 {
				f.Add(text, strings.Join(r.Principal, "\n"), r.Action, r.Resource, context)
			}
		}
	}
	f.Fuzz(func(t *testing.T, text []byte, names, action, resource string, context []byte) {
		r := verdict.Request{Principal: strings.FieldsFunc(names, func(r rune) bool { return r == '\n' }), Action: action, Resource: resource}
		policy, err := verdict.Parse(text, verdict.WithMaxSize(8<<10), verdict.WithName("fuzzed"))
		if err != nil || exactDecoder(context).Decode(&r.Context) != nil || bytes.ContainsRune(text, utf8.MaxRune) {
			return
		}
		alone := []*verdict.Policy{policy}
		if _, err := verdict.Compile(alone, verdict.WithActionSets(drawnActionSets)); err != nil {
			require.ErrorContains(t, err, "permid", "a policy that parses must compile")
			return
		}
		for _, policies := range [][]*verdict.Policy{alone, append(alone, unrelatedTo(policy)...)} {
			requireAgreement(t, policies, compileDrawn(t, policies).Evaluate(r), r)
		}
		for _, l := range []twinLayers{{Resource: alone, SameAccount: true}, {Resource: alone, Identity: alone}} {
			requireLayersAgreement(t, l, compileLayers(t, l).Evaluate(r), r)
		}
	})
}

// unrelatedTo returns copies of p that differ in one element, so that an index
// has something to tell apart.
func unrelatedTo(p *verdict.Policy) []*verdict.Policy {
	others := &verdict.Policy{Name: "others", Version: p.Version, Principal: p.Principal}
	for i := range 24 {
		s := p.Statements[i%len(p.Statements)]
		if other := []string{"other:" + string(rune('a'+i))}; len(p.Statements)%2 == 0 {
			s.Action, s.NotAction = other, nil
		} else {
			s.Resource, s.NotResource = other, nil
		}
		others.Statements = append(others.Statements, s)
	}
	return []*verdict.Policy{others}
}
