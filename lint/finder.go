package lint

import (
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/words"
)

// A finder reports the cases of one rule. The functions in this file make one
// from a test of a single part, which returns "reason; remedy", or "" if the part
// is sound. The message of a text or a key starts with that text, quoted.
type finder func(*policy, *report)

type textTest func(p *policy, text string) string

// all joins the finders of one rule.
func all(finders ...finder) finder {
	return func(p *policy, r *report) {
		for _, find := range finders {
			find(p, r)
		}
	}
}

func eachStatement(find func(*policy, *statement, *report)) finder {
	return func(p *policy, r *report) {
		for i := range p.statements {
			find(p, &p.statements[i], r)
		}
	}
}

func eachAction(test textTest) finder {
	return eachStatement(func(p *policy, s *statement, r *report) { r.atEntries(p, s.Action, test) })
}

func eachResource(test textTest) finder {
	return eachStatement(func(p *policy, s *statement, r *report) { r.atEntries(p, s.Resource, test) })
}

// eachResourceIn is like eachResource, for a test that needs the statement.
func eachResourceIn(test func(*policy, *statement, string) string) finder {
	return eachStatement(func(p *policy, s *statement, r *report) {
		r.atEntries(p, s.Resource, func(p *policy, text string) string { return test(p, s, text) })
	})
}

// eachShapedResource tests the fields of the resources that have the cloud's shape.
func eachShapedResource(test func(resourceName) string) finder {
	return eachResource(func(p *policy, text string) string {
		if name, ok := p.split(text); ok {
			return test(name)
		}
		return ""
	})
}

func eachPrincipal(test textTest) finder {
	return all(
		func(p *policy, r *report) { r.atEntries(p, p.Principal, test) },
		eachStatement(func(p *policy, s *statement, r *report) { r.atEntries(p, s.Principal, test) }),
	)
}

func eachCondition(find func(*policy, *statement, *condition, *report)) finder {
	return eachStatement(func(p *policy, s *statement, r *report) {
		for i := range s.Conditions {
			find(p, s, &s.Conditions[i], r)
		}
	})
}

// eachOperator reports an operator once, however many keys it has.
func eachOperator(test func(*condition) string) finder {
	return eachCondition(func(_ *policy, _ *statement, c *condition, r *report) {
		r.atName(c.Operator, about(c.Operator.Name, test(c)))
	})
}

func eachKey(test func(*policy, *statement, *condition) string) finder {
	return eachCondition(func(p *policy, s *statement, c *condition, r *report) {
		r.atName(c.Key, about(c.Key.Name, test(p, s, c)))
	})
}

func eachKeyName(test textTest) finder {
	return eachKey(func(p *policy, _ *statement, c *condition) string { return test(p, c.Key.Name) })
}

func eachValue(test func(*policy, *condition, *jsontree.Node) string) finder {
	return eachCondition(func(p *policy, _ *statement, c *condition, r *report) {
		for _, v := range c.Values {
			r.atValue(v, about(v.Text, test(p, c, v)))
		}
	})
}

func (r *report) atEntries(p *policy, e inspect.Element, test textTest) {
	for _, entry := range e.Entries {
		if !r.isFull() {
			r.atValue(entry, about(entry.Text, test(p, entry.Text)))
		}
	}
}

// eachMendableValue is like eachValue, for a test that also gives a finding's remedy.
func eachMendableValue(test func(*condition, *jsontree.Node) (message, remedy string)) finder {
	return eachCondition(func(_ *policy, _ *statement, c *condition, r *report) {
		for _, v := range c.Values {
			message, remedy := test(c, v)
			r.mendable(v, about(v.Text, message), remedy)
		}
	})
}

// about puts text in front of a message, if there is one.
func about(text, message string) string {
	if message == "" {
		return ""
	}
	return words.Quote(text) + " " + message
}

// when returns message if wrong is true.
func when(wrong bool, message string) string {
	if wrong {
		return message
	}
	return ""
}
