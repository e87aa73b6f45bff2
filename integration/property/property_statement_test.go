package property

import (
	"maps"
	"slices"
	"strings"

	"github.com/verdict/verdict"
)

// A setStyle says what tells the statements of a set apart. An element that it
// leaves out is mostly absent or "*", so each kind of index gets its turn.
type setStyle uint8

const (
	byAttachment setStyle = 1 << iota
	byPrincipal
	byAction
	byResource
	byCondition
)

func (d drawer) statement(style setStyle, witnesses []witness) verdict.Statement {
	has := func(element setStyle) bool { return style&element != 0 && !d.oneIn(50) || d.oneIn(6) }
	s := verdict.Statement{Effect: verdict.Allow, Action: []string{"*"}, Resource: []string{"*"}}
	if d.oneIn(4) {
		s.Effect = verdict.Deny
	}
	if has(byAction) {
		s.Action = d.entriesFor(witnesses, d.actionEntry)
	}
	if has(byResource) {
		s.Resource = d.entriesFor(witnesses, d.resourceEntry)
	}
	if has(byPrincipal) {
		s.Principal = d.principalFor(witnesses)
	}
	if has(byCondition) {
		s.Conditions = append(s.Conditions, d.selectiveCondition(witnesses))
	}
	for d.oneIn(3) {
		c := d.anyCondition(witnesses)
		if !slices.ContainsFunc(s.Conditions, func(o verdict.Condition) bool { return strings.EqualFold(o.Operator, c.Operator) }) {
			s.Conditions = append(s.Conditions, c)
		}
	}
	switch roll := d.IntN(40); {
	case roll == 0 && d.hasNot:
		s.Action, s.NotAction = nil, s.Action
	case roll == 1 && d.hasNot:
		s.Resource, s.NotResource = nil, s.Resource
	case roll < 8 && s.Principal != nil && s.Effect == verdict.Deny && d.cloud == verdict.AWS:
		s.Principal, s.NotPrincipal = nil, s.Principal
	case roll > 36 && s.Principal != nil && d.cloud != verdict.JDCloud:
		s.Resource = nil
	}
	return s
}

func (d drawer) entriesFor(witnesses []witness, entry func(witness) string) (entries []string) {
	if d.oneIn(4) {
		witnesses = witnesses[:1]
	}
	for _, w := range witnesses {
		entries = append(entries, entry(w))
	}
	return entries
}

// widen returns text, or a pattern that is likely to match it.
func (d drawer) widen(text string) string {
	chars := []rune(text)
	if len(chars) < 2 {
		return text
	}
	from := d.IntN(len(chars)/2 + 1)
	to := len(chars) - d.IntN(len(chars)/2)
	head, middle, tail := string(chars[:from]), string(chars[from:to]), string(chars[to:])
	return oneFrom(d, []string{
		text, text, text, text + "*", head + middle + "*", head + middle + "*", "*" + middle + tail, "*" + middle + "*",
		head + "*" + tail, head + "*" + middle + "**" + tail, string(chars[:to-1]) + "?" + tail, "*" + string(chars[from:to-1]) + "?*",
	})
}

// withVariables writes variables in place of the values that they have in w.
func (d drawer) withVariables(text string, w witness) string {
	if len(d.variables) == 0 || d.oneIn(2) {
		return text
	}
	if d.cloud == verdict.AWS && d.oneIn(4) {
		return strings.NewReplacer("a*b", "a${*}b", "?", "${?}", "$", "${$}").Replace(text)
	}
	var pairs []string
	for _, key := range slices.Sorted(maps.Keys(d.variables)) {
		if value := w.context[key]; value != "" && !d.oneIn(3) {
			pairs = append(pairs, value, oneFrom(d, d.variables[key]))
		}
	}
	return strings.NewReplacer(pairs...).Replace(text)
}

func (d drawer) actionEntry(w witness) string {
	switch roll := d.IntN(40); {
	case roll == 0:
		return oneFrom(d, []string{"*:*", "permid/1", "permid/2"})
	case roll < 4:
		return strings.ToLower(w.action)
	case roll < 6:
		return strings.Replace(w.action, ":", ": ", 1)
	case roll < 20:
		return w.action
	}
	return d.widen(w.action)
}

func (d drawer) resourceEntry(w witness) string {
	fields := strings.SplitN(w.resource, ":", d.fields)
	if len(fields) < d.fields || d.oneIn(6) {
		return d.withVariables(d.widen(w.resource), w)
	}
	if d.oneIn(40) {
		return strings.Join(fields[:2+d.IntN(d.fields-2)], ":")
	}
	last := len(fields) - 1
	for i := 1; i < last; i++ {
		fields[i] = oneFrom(d, []string{fields[i], fields[i], fields[i], "*", "*", "*", "", d.widen(fields[i])})
	}
	fields[last] = d.widen(fields[last])
	return d.withVariables(strings.Join(fields, ":"), w)
}

func (d drawer) principalFor(witnesses []witness) *verdict.Principal {
	if d.oneIn(30) {
		if d.cloud == verdict.Alibaba && d.oneIn(2) {
			return &verdict.Principal{EmptyList: true}
		}
		return &verdict.Principal{Names: []string{"*"}}
	}
	keyed := map[string][]string{}
	for range 1 + d.IntN(2) {
		key := keyFrom(d, d.entries)
		keyed[key] = d.entriesFor(witnesses, func(w witness) string {
			if entry := d.fill(oneFrom(d, d.entries[key]), w); d.oneIn(2) && (entry != "*" || d.oneIn(3)) {
				return entry
			}
			return oneFrom(d, w.names)
		})
	}
	if names := keyed[""]; names != nil {
		return &verdict.Principal{Names: names}
	}
	return &verdict.Principal{Keyed: keyed}
}

// selectiveCondition returns the kind of condition that an index can use.
func (d drawer) selectiveCondition(witnesses []witness) verdict.Condition {
	if d.cloud == verdict.AWS && d.oneIn(2) {
		return d.conditionOn("source", "arn", "ArnLike", witnesses)
	}
	positive := slices.DeleteFunc(slices.Clone(d.operators["text"]), func(name string) bool { return twinOperatorOf(name).negated })
	key := oneFrom(d, []string{"team", "team", "team", "team", "app:Tag/Env", "qcs:uin", "size", "Resource"})
	return d.conditionOn(key, "text", oneFrom(d, append(positive, positive[0], positive[0])), witnesses)
}

func (d drawer) anyCondition(witnesses []witness) verdict.Condition {
	key := keyFrom(d, drawnKeys)
	kind := drawnKeys[key]
	if d.operators[kind] == nil || d.oneIn(5) {
		kind = keyFrom(d, d.operators)
	}
	if d.oneIn(20) {
		key, kind = oneFrom(d, []string{"Action", "Resource"}), "text"
	}
	return d.conditionOn(key, kind, oneFrom(d, d.operators[kind]), witnesses)
}

func (d drawer) conditionOn(key, kind, operator string, witnesses []witness) verdict.Condition {
	c := verdict.Condition{Operator: operator, Key: key}
	c.Values = d.entriesFor(witnesses, func(w witness) string { return d.policyValue(c, kind, w) })
	if d.oneIn(4) && (kind != "null" || d.cloud == verdict.AWS) {
		c.Operator = oneFrom(d, d.qualifiers) + c.Operator
	}
	if d.oneIn(10) && kind != "null" {
		c.Operator += d.ifExists
	}
	switch roll := d.IntN(40); {
	case roll == 0:
		c.Key = strings.ToUpper(key)
	case roll == 1:
		c.Operator = strings.ToUpper(c.Operator)
	case roll == 2 && d.cloud == verdict.AWS:
		c.Values = []string{}
	}
	return c
}

func (d drawer) policyValue(c verdict.Condition, kind string, w witness) string {
	switch kind {
	case "null":
		return d.valueOf("bool", w)
	case "date":
		return oneFrom(d, map[verdict.Dialect][]string{
			verdict.Alibaba: drawnDates, verdict.Tencent: slices.Concat(drawnDates, drawnLocalDates),
			verdict.JDCloud: slices.Concat(drawnDates, drawnLocalDates), verdict.AWS: drawnValues["date"],
		}[d.cloud])
	case "ip":
		if d.cloud == verdict.Alibaba && d.oneIn(4) {
			return oneFrom(d, []string{"*", "10.1.*.*", "10.1.2.*"})
		}
		return oneFrom(d, drawnBlocks)
	case "text", "arn":
		text := map[string]string{c.Key: w.context[c.Key], "Action": w.action, "Resource": w.resource}[c.Key]
		switch base := twinOperatorOf(c.Operator).base; {
		case base == "stringlike" || kind == "arn":
			text = d.widen(text)
		case base == "stringequalignorecase":
			text = oneFrom(d, []string{text, strings.ToUpper(text), strings.ToLower(text)})
		}
		return d.withVariables(text, w)
	}
	return d.valueOf(kind, w)
}
