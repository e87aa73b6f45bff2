package snapshot

import "github.com/verdict/verdict"

// Explain adds the reasons to d, which e gave for r. There are none if e cannot give
// them, or if it now decides otherwise, as a watcher may after a reload.
func Explain(e verdict.Evaluator, r verdict.Request, d verdict.Decision) verdict.Explanation {
	explanation := explain(e, r)
	if now := explanation.Decision; now.Outcome != d.Outcome || now.Origin != d.Origin {
		explanation = verdict.Explanation{}
	}
	explanation.Decision = d
	return explanation
}

func explain(e verdict.Evaluator, r verdict.Request) verdict.Explanation {
	if s, err := Of(e); err == nil && s.Source != nil {
		e = s.Source
	} else if err == nil {
		if s.Layers != nil {
			return s.Layers.Explain(s.Request(r))
		}
		return s.Set.Explain(s.Request(r))
	}
	switch e := e.(type) { // an account's caller, or a user's own type
	case interface {
		Explain(verdict.Request) verdict.Explanation
	}:
		return e.Explain(r)
	case interface{ Set() *verdict.Set }:
		return e.Set().Explain(r)
	}
	return verdict.Explanation{}
}
