package iac

import (
	"errors"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/option"
	"github.com/verdict/verdict/internal/rule"
)

// Widest returns a policy that allows all that p may, whatever its unknown parts turn out to
// be, and the place of each of its statements. So what it never allows, p never does.
func (p *Policy) Widest(opts ...verdict.ParseOption) (*verdict.Policy, []located.Place, error) {
	opts, conflict := p.options(opts)
	if conflict != nil {
		return nil, nil, conflict
	}
	tree := p.document
	if !tree.Known() {
		tree = p.tree()
		if tree.Kind != located.Object || tree.Open() != nil {
			anything := p.gaps()[0].Value()
			tree = located.NewObject(madeUp, anything.Named("Version", madeUp), anything.Named("Statement", madeUp))
		}
		asked := option.ForParse(opts)
		if asked.Dialect == nil && !memberOf(tree, dialect.Version).Known() {
			return nil, nil, errors.New("its dialect is not known")
		}
		s := newStandIns(p, tree, true, asked)
		w := widener{dialect: s.dialect, kind: p.kind}
		tree = w.policy(tree, s.version)
		opts = append(opts, func(o *option.Parse) { o.Kind = nil })
	}
	text := located.Document(tree)
	policy, err := verdict.Parse([]byte(text.Text), opts...)
	if err != nil {
		return nil, nil, err
	}
	locate := locator(text)
	places := make([]located.Place, len(policy.Statements))
	for i, s := range policy.Statements {
		places[i] = locate(s.Line, s.Column)
		if places[i].Source == nil || places[i].Source == madeUp.Source {
			places[i] = p.at
		}
	}
	return policy, places, nil
}

// tree returns the document's values. Text that is not JSON gives no object.
func (p *Policy) tree() located.Value {
	if p.document.Kind != located.String {
		return p.document
	}
	tree, faults := located.Decode(p.document)
	if faults != nil {
		return located.Value{}
	}
	return tree
}

func statementsOf(tree located.Value) []located.Value {
	list := memberOf(tree, dialect.Statements).Bare()
	if list.Kind != located.List {
		return []located.Value{list}
	}
	return list.Items
}

// Granting returns the policies that can grant something. It leaves out ceilings, and each
// data source whose statements have all gone into a resource's policy, which may add denies.
func Granting(policies []*Policy) map[*Policy]bool {
	type written struct {
		at   located.Place
		text string
	}
	keyOf := func(s located.Value) written { return written{s.At, located.Encode(s.Bare()).Fill("*")} }
	used := map[written]bool{}
	for _, p := range policies {
		for _, s := range statementsOf(p.tree()) {
			if !p.fragment && s.Kind == located.Object {
				used[keyOf(s)] = true
			}
		}
	}
	isUnused := func(s located.Value) bool { return s.Kind != located.Object || !used[keyOf(s)] }
	granting := map[*Policy]bool{}
	for _, p := range policies {
		granting[p] = !p.Use.IsCeiling() && (!p.fragment || slices.ContainsFunc(statementsOf(p.tree()), isUnused))
	}
	return granting
}

// A widener makes each allow match all that it may, and each deny only what it surely does.
type widener struct {
	dialect *dialect.Dialect
	kind    verdict.Kind // that the policy is pinned to, if any
}

func (w *widener) policy(tree located.Value, version string) located.Value {
	var members, statements []located.Value
	if version != "" {
		members = append(members, madeUpText(version).Named("Version", madeUp))
	}
	shared := memberOf(tree, dialect.Principal)
	if shared.Kind != located.Absent {
		members = append(members, orAnyone(shared))
		w.kind = verdict.IdentityPolicy // its statements name nobody
	}
	for _, s := range statementsOf(tree) {
		effect, isKnown := memberOf(s, dialect.Effect).Literal()
		switch {
		case s.Kind != located.Object || s.Open() != nil:
			statements = w.appendForAnyone(statements, objectOf(s.At, "Effect", dialect.Allow, "Action", "*", "Resource", "*"))
		case isKnown && strings.EqualFold(effect, dialect.Deny):
			if !s.Maybe && shared.Known() {
				statements = appendSureDeny(statements, s)
			}
		case memberOf(s, dialect.Principal).Known():
			statements = append(statements, w.allow(s))
		default:
			statements = w.appendForAnyone(statements, w.allow(s))
		}
	}
	if statements == nil {
		nothing := []string{"Effect", dialect.Deny, "Action", "stand-in:none", "Resource", "*"}
		statements = append(statements, objectOf(madeUp, nothing...))
	}
	return located.NewObject(madeUp, append(members, located.NewList(madeUp, statements...).Named("Statement", madeUp))...)
}

// objectOf takes names and texts in turn.
func objectOf(at located.Place, pairs ...string) located.Value {
	var members []located.Value
	for pair := range slices.Chunk(pairs, 2) {
		members = append(members, madeUpText(pair[1]).Named(pair[0], madeUp))
	}
	return located.NewObject(at, members...)
}

func orAnyone(principal located.Value) located.Value {
	if principal.Known() {
		return principal
	}
	return madeUpText("*").Named("Principal", madeUp)
}

// appendForAnyone adds an allow that has no principal, in each form that the policy's kind permits.
func (w *widener) appendForAnyone(statements []located.Value, allow located.Value) []located.Value {
	members := slices.Clone(allow.Items)
	if memberOf(allow, dialect.Resource).Kind == located.Absent && memberOf(allow, dialect.NotResource).Kind == located.Absent {
		members = append(members, madeUpText("*").Named("Resource", madeUp))
	}
	if w.kind != verdict.ResourcePolicy {
		statements = append(statements, located.NewObject(allow.At, members...))
	}
	if w.kind != verdict.IdentityPolicy {
		members = append(slices.Clone(members), madeUpText("*").Named("Principal", madeUp))
		statements = append(statements, located.NewObject(allow.At, members...))
	}
	return statements
}

// appendSureDeny keeps the actions and resources that are known. Any other gap may disarm it.
func appendSureDeny(statements []located.Value, deny located.Value) []located.Value {
	isSure := true
	sure := changeMembers(deny, func(name string, member located.Value) located.Value {
		switch name = strings.ToLower(name); {
		case member.Known():
			return member
		case name == "action" || name == "resource":
			member = knownItems(member)
			isSure = isSure && member.Kind != located.Absent
			return member
		}
		isSure = isSure && name == "sid"
		return located.Value{}
	})
	if !isSure {
		return statements
	}
	return append(statements, sure)
}

// knownItems returns the items that are sure to be in a list, or an Absent.
func knownItems(list located.Value) located.Value {
	items := slices.DeleteFunc(slices.Clone(list.Items), func(item located.Value) bool { return item.Maybe || !item.Known() })
	if list.Kind != located.List || len(items) == 0 {
		return located.Value{}
	}
	return located.NewList(list.At, items...)
}

func (w *widener) allow(s located.Value) located.Value {
	widened := changeMembers(s, func(name string, member located.Value) located.Value {
		switch name = strings.ToLower(name); {
		case name == "sid":
			return located.Value{} // the statement may be copied
		case member.Known():
			return member
		case name == "effect":
			return madeUpText(dialect.Allow)
		case name == "action":
			return widenEntries(member, widenAction)
		case name == "resource":
			return widenEntries(member, w.resource)
		case name == "notaction" || name == "notresource":
			return knownItems(member)
		case name == "condition":
			return knownConditions(member)
		}
		return located.Value{}
	})
	// With nothing left of a NotAction, the statement may be about every action.
	members := slices.Clone(widened.Items)
	for _, name := range []dialect.Member{dialect.Action, dialect.Resource} {
		isGone := memberOf(widened, name).Kind == located.Absent && memberOf(widened, "Not"+name).Kind == located.Absent
		if isGone && !memberOf(s, "Not"+name).Known() {
			members = append(members, madeUpText("*").Named(string(name), madeUp))
		}
	}
	return located.NewObject(s.At, members...)
}

// knownConditions drops the keys that have a gap. A member of unknown name could replace any other.
func knownConditions(v located.Value) located.Value {
	if v.Known() {
		return v
	}
	if v.Kind != located.Object || v.Open() != nil {
		return located.Value{}
	}
	return changeMembers(v, func(_ string, member located.Value) located.Value { return knownConditions(member) })
}

// hole marks a gap in a text. No valid text has it.
const hole = "\xff"

// withHoles writes a hole for each gap. One that may open a variable takes in the rest of it.
func withHoles(v located.Value) string {
	runs := strings.Split(v.Fill(hole), hole)
	for i := 1; i < len(runs); i++ {
		inside, rest, closes := strings.Cut(runs[i], "}")
		if closes && !strings.Contains(inside, "${") {
			runs[i] = rest
		}
	}
	return strings.Join(runs, hole)
}

func widenEntries(v located.Value, widen func(text string) []string) located.Value {
	items := v.Items
	if v.Kind != located.List {
		items = []located.Value{v}
	}
	var entries []located.Value
	for _, item := range items {
		switch {
		case item.Known():
			entries = append(entries, item.Bare())
		case item.Kind != located.String:
			entries = append(entries, madeUpText("*"))
		default:
			for _, text := range widen(withHoles(item)) {
				entries = append(entries, madeUpText(strings.ReplaceAll(text, hole, "*")))
			}
		}
	}
	return located.NewList(madeUp, entries...)
}

func widenAction(text string) []string {
	if !strings.Contains(text, ":") {
		return []string{"*"} // it may be an action set
	}
	return []string{text}
}

// resource minds that a gap may hold colons, while a star stays inside its field.
func (w *widener) resource(text string) []string {
	shape := &w.dialect.Resources
	start, _, _ := strings.Cut(text, hole)
	if !strings.HasPrefix(text, shape.Scheme+":") {
		if strings.HasPrefix(shape.Scheme, start) {
			return []string{"*"} // it may be any of the cloud's names
		}
		return []string{text}
	}
	last := len(shape.Fields) + 1
	sure := shape.Split(start + hole) // the fields that no gap can move
	for len(sure) <= last {
		sure = append(sure, "*")
	}
	fields := shape.Split(text)
	if len(fields) <= last {
		return []string{strings.Join(sure, ":")}
	}
	pathStart, _, hasGap := strings.Cut(fields[last], hole)
	if hasGap && strings.HasPrefix(rule.OwnerFirstPrefix, pathStart) { //nolint:gocritic // the known start is the shorter
		fields[last] = "*" // the gap may decide how a bucket is spelt
	}
	widest := []string{strings.Join(fields, ":")}
	if len(shape.Split(start)) <= last {
		sure[last] = "*:" + fields[last] // a colon in the gap pushes fields into the path
		widest = append(widest, strings.Join(sure, ":"))
	}
	return widest
}

// ErrorAt returns an error about p. With the zero place, it is where the resource gives the document.
func (p *Policy) ErrorAt(at located.Place, code, message string) verdict.Problem {
	return p.problem(at, verdict.SeverityError, code, message)
}
