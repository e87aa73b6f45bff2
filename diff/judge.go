package diff

import (
	"reflect"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/compare"
)

// A judge has both versions evaluate a request.
type judge struct {
	older, newer *version
	allowsOnly   bool
	layer        *resourceLayer // nil: each version is a plain set
}

func (j *judge) confirm(direction compare.Direction, r verdict.Request) bool {
	_, changes := j.example(direction, r)
	return changes
}

// example reports whether the outcome of r changes in that direction. In a
// layer it takes the plainest setting where it does, but one where the request is
// allowed on one side comes first.
func (j *judge) example(direction compare.Direction, r verdict.Request) (best Example, changes bool) {
	if j.layer == nil {
		e := Example{Request: r, Old: j.older.set.Evaluate(r), New: j.newer.set.Evaluate(r)}
		return e, j.moves(direction, e)
	}
	for _, s := range allSettings() {
		e := Example{
			Request: r, Given: &s,
			Old: j.layer.around(j.older.set, s).Evaluate(r), New: j.layer.around(j.newer.set, s).Evaluate(r),
		}
		switch {
		case !j.moves(direction, e):
		case e.Old.Allowed() || e.New.Allowed():
			return e, true
		case !changes:
			best, changes = e, true
		}
	}
	return best, changes
}

func (j *judge) moves(direction compare.Direction, e Example) bool {
	rise := j.rank(e.New) - j.rank(e.Old)
	return rise != 0 && rise > 0 == (direction == compare.Gained)
}

func (j *judge) rank(d verdict.Decision) int {
	if j.allowsOnly {
		return max(compare.Rank(d.Outcome), 0)
	}
	return compare.Rank(d.Outcome)
}

// examples evaluates confirmed requests, spelt as the policies are if that
// changes nothing, and leaves out repeats.
func (j *judge) examples(direction compare.Direction, found compare.Findings) (examples []Example) {
	for _, r := range found.Examples {
		example, _ := j.example(direction, r)
		respelt, _ := j.example(direction, found.Respell(r, &j.newer.spelling, &j.older.spelling))
		if respelt.Old.Outcome == example.Old.Outcome && respelt.New.Outcome == example.New.Outcome {
			example = respelt
		}
		if !slices.ContainsFunc(examples, func(e Example) bool { return reflect.DeepEqual(e.Request, example.Request) }) {
			examples = append(examples, example)
		}
	}
	return examples
}
