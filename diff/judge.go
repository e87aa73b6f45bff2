package diff

import (
	"cmp"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/compare"
	"github.com/verdict/verdict/internal/value"
)

// A judge has both versions evaluate each example, and keeps the true ones.
type judge struct {
	older, newer *version
	allowsOnly   bool
	examples     [2][]Example // by direction
}

func (j *judge) confirm(direction compare.Direction, found compare.Request) bool {
	request := toRequest(found)
	example := j.evaluate(request)
	rise := j.rank(example.New) - j.rank(example.Old)
	if rise == 0 || rise > 0 != (direction == compare.Gained) {
		return false
	}
	respelt := j.evaluate(j.asWritten(request))
	if respelt.Old.Outcome == example.Old.Outcome && respelt.New.Outcome == example.New.Outcome {
		example = respelt
	}
	isRepeat := func(e Example) bool { return reflect.DeepEqual(e.Request, example.Request) }
	if !slices.ContainsFunc(j.examples[direction], isRepeat) {
		j.examples[direction] = append(j.examples[direction], example)
	}
	return true
}

func (j *judge) evaluate(r verdict.Request) Example {
	return Example{Request: r, Old: j.older.set.Evaluate(r), New: j.newer.set.Evaluate(r)}
}

func (j *judge) rank(d verdict.Decision) int {
	switch {
	case d.Allowed():
		return 1
	case d.Outcome == verdict.ExplicitDeny && !j.allowsOnly:
		return -1
	}
	return 0
}

func toRequest(found compare.Request) verdict.Request {
	r := verdict.Request{Principal: found.Principal, Action: found.Action, Resource: found.Resource}
	if len(found.Context) > 0 {
		r.Context = verdict.Context{}
	}
	for key, values := range found.Context {
		if len(values) == 1 {
			r.Context[key] = values[0]
		} else {
			r.Context[key] = values
		}
	}
	return r
}

// asWritten gives the action and keys of r the letter case that they have in
// the policies. Rules hold them in lower case where case makes no difference.
func (j *judge) asWritten(r verdict.Request) verdict.Request {
	action, covered := r.Action, 0
	for _, entry := range slices.Concat(j.newer.actions, j.older.actions) {
		if respelt, n := overlay(r.Action, entry); n > covered {
			action, covered = respelt, n
		}
	}
	context := maps.Clone(r.Context)
	for _, key := range slices.Sorted(maps.Keys(r.Context)) {
		written := cmp.Or(j.newer.keys[key], j.older.keys[key], key)
		if _, taken := context[written]; !taken {
			context[written] = context[key]
			delete(context, key)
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
