package prove

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/snapshot"
	"github.com/verdict/verdict/internal/words"
)

// A Failure is a rule that is broken, or that could not be settled.
type Failure struct {
	Rule *Rule

	// Request breaks the rule, and Decision is the evaluator's. If it is nil, Doubt says
	// why the rule is neither proved nor broken.
	Request  *verdict.Request
	Decision verdict.Decision
	Doubt    string

	world world
}

// Explain gives the reasons for the decision. There must be a request.
func (f *Failure) Explain() verdict.Explanation {
	return snapshot.Explain(f.world.evaluator, *f.Request, f.Decision)
}

// Origin returns the statement behind the decision. Where the caller's own policies are only
// assumed, that is the resource's grant.
func (f *Failure) Origin() verdict.Origin {
	if f.world.assumesIdentity && f.Decision.Allowed() && f.Decision.Layer != verdict.ResourceLayer {
		traces := f.Explain().Statements
		isGrant := func(t verdict.Trace) bool {
			return t.Layer == verdict.ResourceLayer && t.Applied && t.Effect == verdict.Allow
		}
		if i := slices.IndexFunc(traces, isGrant); i >= 0 {
			return traces[i].Origin
		}
	}
	return f.Decision.Origin
}

// Setting says what the request assumes, or returns "".
func (f *Failure) Setting() string {
	switch {
	case f.world.assumesIdentity:
		return "from another account, if the caller's own policies agree"
	case f.world.crossAccount:
		return "across accounts"
	}
	return ""
}

// Hint helps with a request that its reader may not take for a real one, or is "".
func (f *Failure) Hint() string {
	service, call, _ := strings.Cut(f.Request.Action, ":")
	if !strings.Contains(call, ":") {
		return ""
	}
	return "if no action of " + words.Quote(service) + " has a second colon, give a catalogue of that service"
}

// Summary says in a few words what became of the rule.
func (f *Failure) Summary() string {
	switch {
	case f.Request == nil:
		return "the rule cannot be settled: " + f.Doubt
	case f.Rule.Always:
		return "the rule is broken: this request is denied"
	}
	return "the rule is broken: this request is allowed"
}

// Error has several lines: the request, and why it gets its decision.
func (f *Failure) Error() string {
	if f.Request == nil {
		return f.Summary()
	}
	lines := []string{f.Summary(), "request: " + InLines(*f.Request)}
	if setting := f.Setting(); setting != "" {
		lines = append(lines, "         "+setting)
	}
	if f.Decision.Allowed() {
		lines = append(lines, "by:      "+f.Origin().String())
	} else {
		lines = append(lines, "got:     "+strings.TrimRight(f.Explain().String(), "\n"))
	}
	if hint := f.Hint(); hint != "" {
		lines = append(lines, "hint:    "+hint)
	}
	return strings.Join(lines, "\n")
}

// InLines writes a request with a line for each key, indented to follow "request: ".
func InLines(r verdict.Request) string { return describe(r, "\n         ", "\n         ") }

// InOneLine writes a request for a message.
func InOneLine(r verdict.Request) string { return describe(r, " with ", ", ") }

func describe(r verdict.Request, beforeKeys, betweenKeys string) string {
	text := words.Quote(r.Action) + " on " + words.Quote(r.Resource)
	if len(r.Principal) > 0 {
		text += " by " + strings.Join(words.QuoteAll(r.Principal), ", ")
	}
	keys := slices.Sorted(maps.Keys(r.Context))
	separator := beforeKeys
	for i, shown := range words.PlainAll(keys) {
		text += separator + shown + " = " + words.Printable(describeValue(r.Context[keys[i]]))
		separator = betweenKeys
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
