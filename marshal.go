package verdict

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"

	"github.com/verdict/verdict/internal/dialect"
)

// MarshalJSON writes the policy document, in its dialect's spelling. It refuses,
// with [Problems], a policy that [Parse] would not read back, but does not check
// its size: a document of over 1 MiB needs Parse with [WithMaxSize].
func (p Policy) MarshalJSON() ([]byte, error) {
	if _, problems := p.lower(dialect.ActionSets{Optional: true}); problems != nil {
		return nil, problems.capped()
	}
	d := dialect.ByVersion(p.Version)
	statements := make([][]byte, len(p.Statements))
	for i := range p.Statements {
		statements[i] = statementJSON(d, &p.Statements[i])
	}
	return membersJSON(d, d.PolicyMembers, map[dialect.Member][]byte{
		dialect.Version:    stringJSON(p.Version),
		dialect.ID:         optionalJSON(p.ID),
		dialect.Principal:  principalJSON(p.Principal),
		dialect.Statements: enclose('[', statements, ']'),
	}), nil
}

// UnmarshalJSON reads a document as [Parse] does without options. It leaves Name
// and AttachedTo as they are, and on an error it changes nothing.
func (p *Policy) UnmarshalJSON(data []byte) error {
	parsed, err := Parse(data, WithName(p.Name))
	if err != nil {
		return err
	}
	parsed.AttachedTo = p.AttachedTo
	*p = *parsed
	return nil
}

// The functions below return nil for a member that is absent.

func statementJSON(d *dialect.Dialect, s *Statement) []byte {
	effect, _ := dialect.Find([]dialect.Member{dialect.Allow, dialect.Deny}, string(s.Effect))
	return membersJSON(d, d.StatementMembers, map[dialect.Member][]byte{
		dialect.Sid:          optionalJSON(s.Sid),
		dialect.Effect:       stringJSON(d.Spell(effect)),
		dialect.Principal:    principalJSON(s.Principal),
		dialect.NotPrincipal: principalJSON(s.NotPrincipal),
		dialect.Action:       listJSON(s.Action),
		dialect.NotAction:    listJSON(s.NotAction),
		dialect.Resource:     listJSON(s.Resource),
		dialect.NotResource:  listJSON(s.NotResource),
		dialect.Conditions:   conditionsJSON(d, s.Conditions),
	})
}

func principalJSON(p *Principal) []byte {
	switch {
	case p == nil:
		return nil
	case p.EmptyList:
		return []byte("[]")
	case p.Keyed == nil:
		return listJSON(p.Names)
	}
	var members [][]byte
	for _, key := range slices.Sorted(maps.Keys(p.Keyed)) {
		members = append(members, memberJSON(key, listJSON(p.Keyed[key])))
	}
	return enclose('{', members, '}')
}

// conditionsJSON gathers the keys of each operator, however it is spelt, since
// an operator may stand only once.
func conditionsJSON(d *dialect.Dialect, conditions []Condition) []byte {
	if len(conditions) == 0 {
		return nil
	}
	var operators []string
	keys := map[string][][]byte{}
	for _, c := range conditions {
		operator := d.Operator(c.Operator).Name
		if keys[operator] == nil {
			operators = append(operators, operator)
		}
		keys[operator] = append(keys[operator], memberJSON(c.Key, listJSON(append([]string{}, c.Values...))))
	}
	members := make([][]byte, len(operators))
	for i, operator := range operators {
		members[i] = memberJSON(operator, enclose('{', keys[operator], '}'))
	}
	return enclose('{', members, '}')
}

func membersJSON(d *dialect.Dialect, order []dialect.Member, values map[dialect.Member][]byte) []byte {
	var members [][]byte
	for _, member := range order {
		if values[member] != nil {
			members = append(members, memberJSON(d.Spell(member), values[member]))
		}
	}
	return enclose('{', members, '}')
}

func memberJSON(name string, value []byte) []byte {
	return slices.Concat(stringJSON(name), []byte(":"), value)
}

// listJSON writes a list of one as its value.
func listJSON(texts []string) []byte {
	switch {
	case texts == nil:
		return nil
	case len(texts) == 1:
		return stringJSON(texts[0])
	}
	items := make([][]byte, len(texts))
	for i, text := range texts {
		items[i] = stringJSON(text)
	}
	return enclose('[', items, ']')
}

func optionalJSON(text string) []byte {
	if text == "" {
		return nil
	}
	return stringJSON(text)
}

func stringJSON(text string) []byte {
	quoted, _ := json.Marshal(text) // a string always marshals
	return quoted
}

func enclose(open byte, items [][]byte, end byte) []byte {
	return slices.Concat([]byte{open}, bytes.Join(items, []byte(",")), []byte{end})
}
