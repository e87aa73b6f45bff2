package terraform

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/zclconf/go-cty/cty/function"
	"github.com/zclconf/go-cty/cty/function/stdlib"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

func tostring(c call) (located.Value, error) {
	if v := c.args[0]; v.Kind == located.Null || v.Kind == located.Unknown {
		return v, nil
	}
	return c.join(c.at, c.args)
}

// onText runs f on the arguments, once they are known to be text.
func (c call) onText(f func(texts []string) located.Value) (located.Value, error) {
	if gap := located.FirstGap(c.args...); gap != nil {
		return gap.Opaque(), nil
	}
	var texts []string
	for _, arg := range c.args {
		if !isText(arg) {
			return arg, mistake(c.at, "%s wants a string, not %s", c.name, arg.Kind)
		}
		if err := c.spend(c.at, len(arg.Text)/64); err != nil {
			return arg, err
		}
		texts = append(texts, arg.Text)
	}
	return f(texts), nil
}

func test(f func(text, part string) bool) builtin {
	return builtin{2, 2, func(c call) (located.Value, error) {
		return c.onText(func(texts []string) located.Value { return located.NewBool(c.at, f(texts[0], texts[1])) })
	}}
}

func rewrite(f func(string) string) builtin {
	return builtin{1, 1, func(c call) (located.Value, error) {
		return c.onText(func(texts []string) located.Value { return located.NewString(c.at, f(texts[0])) })
	}}
}

// trimming keeps the places of what is left, since people trim whole documents.
func trimming(f function.Function) func(call) (located.Value, error) {
	return func(c call) (located.Value, error) {
		trimmed, err := c.library(f)
		start := strings.Index(c.args[0].Text, trimmed.Text)
		if err == nil && trimmed.Kind == located.String && start >= 0 {
			return c.args[0].Slicer()(start, start+len(trimmed.Text)), nil
		}
		return trimmed, err
	}
}

var (
	plainFormat = regexp.MustCompile(`^(?:[^%]|%s)*$`)
	wideFormat  = regexp.MustCompile(`%[^a-zA-Z%]*[0-9]{3}`)
)

// format keeps what is known of a result whose only verb is %s.
func format(c call) (located.Value, error) {
	layout, known := c.args[0].Literal()
	if err := c.spend(c.at, len(c.args)/2+len(layout)/16); err != nil {
		return located.Value{}, err
	}
	verbs := strings.Count(layout, "%")
	if known && c.args[0].Kind == located.String && verbs == len(c.args)-1 && plainFormat.MatchString(layout) {
		var parts []located.Value
		for i, text := range strings.Split(layout, "%s") {
			parts = append(parts, located.NewString(c.args[0].At, text))
			if i < verbs {
				parts = append(parts, c.args[i+1])
			}
		}
		return c.join(c.at, parts)
	}
	if wideFormat.MatchString(layout) {
		return unread(c.at, c.name, "has a width that is too large", usePlan), nil
	}
	most := product(verbs, located.NewList(c.at, c.args[1:]...).Weight()+100) // each verb may name any argument
	if err := cmp.Or(c.fits(c.at, most), c.spend(c.at, most/32)); err != nil {
		return located.Value{}, err
	}
	return c.library(stdlib.FormatFunc)
}

func formatlist(c call) (located.Value, error) {
	n := -1
	for _, arg := range c.args[1:] {
		if gap := openness(arg); gap != nil {
			return gap.Opaque(), nil
		} else if arg.Kind == located.List && n >= 0 && n != len(arg.Items) {
			return arg, mistake(c.at, "the lists of formatlist() differ in length")
		} else if arg.Kind == located.List {
			n = len(arg.Items)
		}
	}
	items := make([]located.Value, max(n, -n))
	for i := range items {
		row := c
		row.args = slices.Clone(c.args)
		for j, arg := range c.args {
			if j > 0 && arg.Kind == located.List {
				row.args[j] = arg.Items[i]
			}
		}
		var err error
		items[i], err = format(row)
		if err != nil {
			return located.Value{}, err
		}
	}
	return located.NewList(c.at, items...), nil
}

func joinList(c call) (located.Value, error) {
	list, done, err := c.want(1, located.List)
	if gap := openness(list); !done && gap != nil {
		return gap.Opaque(), nil
	} else if done {
		return list, err
	}
	var parts []located.Value
	for i, item := range list.Items {
		if i > 0 {
			parts = append(parts, c.args[0])
		}
		parts = append(parts, item)
	}
	return c.join(c.at, parts)
}

// replace takes a pattern between slashes as a regular expression. Otherwise it
// keeps the places, since people use it to fill in a document.
func replace(c call) (located.Value, error) {
	text, old, with := c.args[0], c.args[1], c.args[2]
	pattern, isRegexp := strings.CutPrefix(old.Text, "/")
	isRegexp = isRegexp && strings.HasSuffix(pattern, "/")
	if !isRegexp && text.Known() && old.Known() && text.Kind == located.String && old.Text != "" {
		if err := c.spend(c.at, len(text.Text)/64+strings.Count(text.Text, old.Text)); err != nil {
			return text, err
		}
		var parts []located.Value
		for i, piece := range text.Split(old.Text) {
			if i > 0 {
				parts = append(parts, with)
			}
			parts = append(parts, piece)
		}
		return c.join(text.At, parts)
	}
	if gap := located.FirstGap(c.args...); gap != nil {
		return gap.Opaque(), nil
	}
	f, matches, steps := stdlib.ReplaceFunc, len(text.Text)+1, 0
	if isRegexp {
		f, old = stdlib.RegexReplaceFunc, located.NewString(old.At, strings.TrimSuffix(pattern, "/"))
		matches, steps = c.search(old.Text, text.Text, many)
	}
	// Each $ may stand for a whole match.
	added := product(matches, len(with.Text)) + product(strings.Count(with.Text, "$"), len(text.Text))
	if err := c.spend(c.at, steps+added/16); err != nil {
		return text, err
	}
	c.args = []located.Value{text, old, with}
	return c.library(f)
}

func jsonencode(c call) (located.Value, error) {
	if err := c.spend(c.at, c.args[0].Weight()/16); err != nil {
		return located.Value{}, err
	}
	return located.Encode(sortedDeep(c.args[0])), nil
}

func jsondecode(c call) (located.Value, error) {
	text, done, err := c.want(0, located.String)
	if done {
		return text, err
	}
	if err := c.spend(c.at, text.Weight()/8); err != nil {
		return text, err
	}
	v, faults := located.Decode(text)
	if faults != nil {
		// Not a mistake: Terraform takes some text that is refused here, such as a repeated member.
		return unread(faults[0].At, "the text given to jsondecode()", "cannot be read: "+faults[0].Message, ""), nil
	}
	return c.decoded(v), nil
}

func yamldecode(c call) (located.Value, error) {
	text, done, err := c.want(0, located.String)
	if gap := located.FirstGap(text); !done && gap != nil {
		return gap.Opaque(), nil
	} else if done {
		return text, err
	}
	if err := c.spend(c.at, text.Weight()/8); err != nil {
		return text, err
	}
	v, fault := located.DecodeYAML(text, located.TerraformYAML)
	if err := c.spend(c.at, v.Weight()/16); err != nil { // aliases may have made it far larger
		return v, err
	}
	if fault != nil {
		return unread(fault.At, "the text given to yamldecode()", "cannot be read: "+fault.Message, ""), nil
	}
	return c.decoded(v), nil
}
