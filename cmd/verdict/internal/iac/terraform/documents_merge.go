package terraform

import (
	"strings"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// A merger joins documents as AWS's provider does: a statement replaces one from
// an earlier document that has its Sid.
type merger struct {
	run         *run
	version, id located.Value
	statements  []located.Value
	bySid       map[string]int
	overriding  bool
}

// addDocuments adds strings of JSON, and lists of them.
func (m *merger) addDocuments(sources ...located.Value) {
	for _, source := range sources {
		for _, text := range itemsOf(source) {
			if isBlank(text) || m.run.spend(text.At, text.Weight()/8) != nil {
				continue
			}
			document := text
			if text.Kind == located.String {
				var faults []located.Fault
				document, faults = located.Decode(text)
				if faults != nil {
					document = unread(faults[0].At, "a document to merge", "cannot be read: "+faults[0].Message, "")
				}
			}
			m.addDocument(document, text.Maybe)
		}
	}
}

func (m *merger) addDocument(document located.Value, maybe bool) {
	if name, ok := repeatedMember(document); ok {
		document = unread(name.NameAt, "this member", "differs from another only in letter case", "keep one of them")
	}
	if document.Kind != located.Object && document.Kind != located.Unknown {
		document = unread(document.At, "a document to merge", "is not a JSON object", "")
	}
	if gap := document.Open(); gap != nil {
		m.addChoices(document)
		m.statements = append(m.statements, gap.Many())
		return
	}
	var statements []located.Value
	for _, s := range itemsOf(memberOf(document, "Statement")) {
		s = asMerged(s)
		s.Maybe = s.Maybe || maybe && !s.Many
		statements = append(statements, s)
	}
	m.add(memberOf(document, "Version"), memberOf(document, "Id"), statements)
}

// addChoices adds the documents that a switch chooses from, in a survey.
func (m *merger) addChoices(v located.Value) {
	for n, more := 0, v.Kind == located.Unknown && v.HoldsStatement(); more; n++ {
		var choice located.Value
		choice, more = v.Choose(n)
		choice.Maybe = true
		if m.run.spend(v.At, v.Weight()/16) != nil {
			return
		}
		m.addDocuments(located.NewList(v.At, choice))
	}
}

// repeatedMember finds a member that the provider would read over an earlier one.
func repeatedMember(object located.Value) (located.Value, bool) {
	seen := map[string]bool{}
	for _, member := range object.Items {
		name := strings.ToLower(member.Name)
		if object.Kind == located.Object && member.NameGap == nil && seen[name] {
			return member, true
		}
		seen[name] = true
	}
	return located.Value{}, false
}

// asMerged makes the parts of a statement unknown that the provider does not keep
// as they are when it reads a document.
func asMerged(statement located.Value) located.Value {
	return statement.MapItems(func(v located.Value) located.Value {
		switch strings.ToLower(v.Name) {
		case "principal", "notprincipal":
			if v.Kind == located.String && v.Known() && v.Text != "*" {
				return unread(v.At, "this principal", `becomes "*" when the provider merges it`, `write {"AWS": …}`)
			}
		case "condition":
			return v.MapItems(func(keys located.Value) located.Value { return keys.MapItems(asMergedValues) })
		}
		return v
	})
}

// asMergedValues takes the values of a condition. The provider drops the condition
// for a number, a null or an object, and fails on a list of anything but strings.
func asMergedValues(v located.Value) located.Value {
	lost := func(v located.Value) located.Value {
		why := "is " + v.Kind.String() + ", which the provider loses when it merges a condition"
		return unread(v.At, "this value", why, "write it as a string")
	}
	switch v.Kind {
	case located.Number, located.Null, located.Object:
		return lost(v)
	case located.List:
		for _, item := range v.Items {
			if item.Kind != located.String && item.Kind != located.Unknown {
				return lost(item)
			}
		}
	}
	return v
}

// memberOf ignores letter case, as the provider does.
func memberOf(object located.Value, name string) located.Value {
	for _, member := range object.Items {
		if strings.EqualFold(member.Name, name) {
			return member
		}
	}
	return located.Value{}
}

func (m *merger) add(version, id located.Value, statements []located.Value) {
	if m.version.Known() && (version.Text > m.version.Text || !version.Known()) {
		m.version = version
	}
	if !id.Missing() && !isBlank(id) {
		m.id = id
	}
	// The provider refuses a Sid that is repeated within one document, unless that
	// overrides. Both statements stay, for check to report.
	added := map[string]bool{}
	for _, s := range statements {
		sid, known := memberOf(s, "Sid").Literal()
		repeated := added[sid]
		i, replaces := m.bySid[sid]
		known = known && sid != "" && !s.Maybe
		if known && replaces && (!repeated || m.overriding) {
			m.statements[i] = s
		} else {
			i, m.statements = len(m.statements), append(m.statements, s)
		}
		if known {
			added[sid], m.bySid[sid] = true, i
		}
	}
}
