package compare

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
)

// A Spelling knows how some policies write their actions and keys. Rules hold
// those in lower case where case makes no difference, and so do examples.
type Spelling struct {
	actions []string
	keys    map[string]string // by their names in lower case, if they ignore case
}

// Learn takes in a rule, with its actions and the key of each condition as they
// are written. Of two spellings, the first counts.
func (s *Spelling) Learn(r rule.Rule, actions, conditionKeys []string) {
	s.actions = append(s.actions, actions...)
	names := slices.Clone(r.Resource.Names)
	for i, c := range r.Conditions {
		s.learnKey(c.Key, conditionKeys[i])
		names = append(names, c.Names...)
	}
	for _, name := range names {
		for _, field := range name.Fields {
			for _, variable := range field.Vars {
				s.learnKey(variable.Key, variable.Written)
			}
		}
	}
}

func (s *Spelling) learnKey(key rule.Key, written string) {
	if !key.Fold {
		return
	}
	if s.keys == nil {
		s.keys = map[string]string{}
	}
	s.keys[key.Name] = cmp.Or(s.keys[key.Name], written)
}

// Respell gives the keys of an example, and its action unless that is a real one,
// the letter case that they have in the policies. Where dialects are mixed that
// may change a decision, so check it.
func (f Findings) Respell(r verdict.Request, spellings ...*Spelling) verdict.Request {
	action, covered := r.Action, 0
	if _, isReal := slices.BinarySearch(f.Actions, action); isReal {
		covered = len(action)
	}
	context := maps.Clone(r.Context)
	for _, s := range spellings {
		for _, entry := range s.actions {
			if respelt, n := overlay(r.Action, entry); n > covered {
				action, covered = respelt, n
			}
		}
		for _, key := range slices.Sorted(maps.Keys(context)) {
			written := cmp.Or(s.keys[key], key)
			if _, taken := context[written]; !taken {
				context[written] = context[key]
				delete(context, key)
			}
		}
	}
	r.Action, r.Context = action, context
	return r
}

// overlay writes the literal runs of a pattern over the places in text that have
// them in any case. It returns their length, which is 0 unless all are there.
func overlay(text, pattern string) (string, int) {
	const longestAction = 200
	if len(text) > longestAction {
		return text, 0
	}
	lower, respelt := value.Lower(text), []byte(text)
	at, covered := 0, 0
	for run := range strings.FieldsFuncSeq(pattern, func(r rune) bool { return r == '*' || r == '?' }) {
		i := strings.Index(lower[at:], value.Lower(run))
		if i < 0 {
			return text, 0
		}
		at += i + copy(respelt[at+i:], run)
		covered += len(run)
	}
	return string(respelt), covered
}
