package verdict_test

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
)

type suite struct {
	Name       string
	ActionSets map[string][]string
	Policies   []*verdict.Policy
	Layers     *struct {
		Identity, Resource, Boundary, Session []*verdict.Policy
		Control                               [][]*verdict.Policy
	}
	Cases []struct {
		Name, Expect string
		Request      struct {
			Principal        json.RawMessage
			Action, Resource string
			Context          verdict.Context
			CrossAccount     bool
		}
	}
}

// decodeAll reads every JSON value in a file.
func decodeAll[T any](t *testing.T, path string) (values []T) {
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	for decoder.More() {
		var v T
		require.NoError(t, decoder.Decode(&v), path)
		values = append(values, v)
	}
	return values
}

func TestConformance(t *testing.T) {
	paths, _ := filepath.Glob("testdata/conformance/*/*")
	require.NotEmpty(t, paths)
	for _, path := range paths {
		if !strings.Contains(path, "refused") {
			t.Run(path, func(t *testing.T) {
				for _, s := range decodeAll[suite](t, path) {
					s.run(t)
				}
			})
		}
	}
}

func (s suite) run(t *testing.T) {
	compile := func(policies []*verdict.Policy) *verdict.Set {
		if len(policies) == 0 {
			return nil
		}
		set, err := verdict.Compile(policies, verdict.WithActionSets(s.ActionSets))
		require.NoError(t, err)
		return set
	}
	for _, c := range s.Cases {
		r := verdict.Request{Action: c.Request.Action, Resource: c.Request.Resource, Context: c.Request.Context}
		var one string
		if json.Unmarshal(c.Request.Principal, &r.Principal) != nil && json.Unmarshal(c.Request.Principal, &one) == nil {
			r.Principal = []string{one}
		}
		var e verdict.Explanation
		if l := s.Layers; l != nil {
			layers := verdict.Layers{
				Identity: compile(l.Identity), Resource: compile(l.Resource), Boundary: compile(l.Boundary),
				Session: compile(l.Session), SameAccount: !c.Request.CrossAccount,
			}
			for _, level := range l.Control {
				set, err := verdict.Compile(level)
				require.NoError(t, err)
				layers.Control = append(layers.Control, set)
			}
			e = layers.Explain(r)
		} else {
			e = compile(s.Policies).Explain(r)
		}
		assert.True(t, strings.HasSuffix(e.Decision.Outcome.String(), c.Expect), "%s: %s: want %s, got %s", s.Name, c.Name, c.Expect, e)
	}
}

func TestRefusedDocuments(t *testing.T) {
	paths, _ := filepath.Glob("testdata/conformance/refused/*.jsonl")
	require.NotEmpty(t, paths)
	type refused struct {
		Name, Text, Mentions string
		Line                 int
	}
	for _, path := range paths {
		for _, doc := range decodeAll[refused](t, path) {
			t.Run(filepath.Base(path)+"/"+doc.Name, func(t *testing.T) {
				policy, err := verdict.Parse([]byte(doc.Text))
				if err == nil {
					_, err = verdict.Compile([]*verdict.Policy{policy})
				}
				var problems verdict.Problems
				require.ErrorAs(t, err, &problems)
				t.Log(err)
				for _, p := range problems {
					if (doc.Line == 0 || p.Line == doc.Line) && strings.Contains(strings.ToLower(p.Message), strings.ToLower(doc.Mentions)) {
						return
					}
				}
				t.Errorf("want a problem on line %d that mentions %q", doc.Line, doc.Mentions)
			})
		}
	}
}
