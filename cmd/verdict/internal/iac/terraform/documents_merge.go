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
				if document, faults = located.Decode(text); faults != nil {
					document = unread(faults[0].At, "a document to merge", "cannot be read: "+faults[0].Message, "")
				}
			}
			m.addDocument(document, text.Maybe)
		}
	}
}

func (m *merger) addDocument(document located.Value, maybe bool) {
	if document.Kind != located.Object && document.Kind != located.Unknown {
		document = unread(document.At, "a document to merge", "is not a JSON object", "")
	}
	if gap := document.Open(); gap != nil {
		m.statements = append(m.statements, gap.Many())
		return
	}
	var statements []located.Value
	for _, s := range itemsOf(memberOf(document, "Statement")) {
		s.Maybe = s.Maybe || maybe && !s.Many
		statements = append(statements, s)
	}
	m.add(memberOf(document, "Version"), memberOf(document, "Id"), statements)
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
		if known = known && sid != "" && !s.Maybe; known && replaces && (!repeated || m.overriding) {
			m.statements[i] = s
		} else {
			i, m.statements = len(m.statements), append(m.statements, s)
		}
		if known {
			added[sid], m.bySid[sid] = true, i
		}
	}
}
