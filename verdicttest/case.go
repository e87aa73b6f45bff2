package verdicttest

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/words"
)

// A Case is a request and the outcome that is expected of an evaluator.
type Case struct {
	Name string
	Line int // in its suite's file

	Evaluator verdict.Evaluator // from [Load], a [*verdict.Set] or a [verdict.Layers]
	Request   verdict.Request
	Expect    string // "allow", "explicit_deny", "implicit_deny", or "deny" for either
}

const eitherDeny = "deny"

// Check decides the request. It returns nil if the outcome is the expected one,
// and otherwise an error of several lines that says why it is not.
func (c Case) Check() error {
	switch e := reflect.ValueOf(c.Evaluator); {
	case !e.IsValid() || e.Kind() == reflect.Pointer && e.IsNil():
		return errors.New("the evaluator is nil, so the case tests nothing")
	case c.Request.Action == "" || c.Request.Resource == "":
		return fmt.Errorf("request: %s\nit needs an action and a resource, or the case tests nothing", describe(c.Request))
	}
	got := c.Evaluator.Evaluate(c.Request)
	if c.Expect == got.Outcome.String() || c.Expect == eitherDeny && !got.Allowed() {
		return nil
	}
	return fmt.Errorf("request: %s\nwant:    %s\ngot:     %s",
		describe(c.Request), words.Printable(c.Expect), strings.TrimRight(c.explain(got), "\n"))
}

// explain describes a decision, with its reasons if the evaluator can give them.
func (c Case) explain(d verdict.Decision) string {
	switch e := c.Evaluator.(type) {
	case interface {
		Explain(verdict.Request) verdict.Explanation
	}:
		return e.Explain(c.Request).String()
	case interface{ Set() *verdict.Set }: // a policydir.Watcher
		return e.Set().Explain(c.Request).String()
	}
	return d.String()
}

func describe(r verdict.Request) string {
	text := words.Quote(r.Action) + " on " + words.Quote(r.Resource)
	if len(r.Principal) > 0 {
		text += " by " + strings.Join(words.QuoteAll(r.Principal), ", ")
	}
	keys := slices.Sorted(maps.Keys(r.Context))
	for i, shown := range words.PlainAll(keys) {
		text += "\n         " + shown + " = " + words.Printable(describeValue(r.Context[keys[i]]))
	}
	return text
}

// describeValue keeps apart what %v would not: 1 and "1", ["a b"] and ["a" "b"].
func describeValue(value any) string {
	switch value := value.(type) {
	case nil:
		return "null"
	case string, []string:
		return fmt.Sprintf("%q", value)
	case []any:
		items := make([]string, len(value))
		for i, item := range value {
			items[i] = describeValue(item)
		}
		return fmt.Sprint(items)
	}
	return fmt.Sprint(value)
}
