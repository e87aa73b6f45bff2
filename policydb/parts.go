package policydb

import (
	"bytes"
	"encoding/json"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/internal/accountdoor"
	"github.com/verdict/verdict/internal/words"
)

var door = accountdoor.Installed.(accountdoor.Door[account.Account, account.Directory, account.Shared])

// An account is stored as a row for each of its parts, so that a change writes, and a
// Watcher compiles, little more than what it touches. These names are part of the format:
//
//	account                            the members of its file that are not below
//	user/NAME, group/NAME, role/NAME   an entity, as in the file but without documents
//	policy/NAME                        a document; the shared policies have only these
//	KIND/NAME/inline/NAME              a document
//	role/NAME/trust                    a document
//
// A document's attached_to lists its dialect, which is that of the accounts that can have it.
const (
	headName     = "account"
	userPrefix   = "user/"
	groupPrefix  = "group/"
	rolePrefix   = "role/"
	policyPrefix = "policy/"
	inlineInfix  = "/inline/"
	trustSuffix  = "/trust"

	sharedPrefix = "shared/" // of a shared policy, where an account attaches it
	nobody       = "[]"      // the attached_to of a part that is no document
)

// A head is an account's own row. It lacks the methods of an Account, which want all of one.
type head account.Account

func isDocument(part string) bool {
	return strings.HasPrefix(part, policyPrefix) || strings.Count(part, "/") > 1
}

func isEntity(part string) bool { return part != headName && !isDocument(part) }

func kindOf(document string) verdict.Kind {
	if strings.Count(document, "/") == 2 {
		return verdict.ResourcePolicy // a role's trust
	}
	return verdict.IdentityPolicy
}

func dialectColumn(d verdict.Dialect) string { return `["` + string(d) + `"]` }

func checkPartName(of, name string) error {
	if why := door.NameFault(name); why != "" {
		return fmt.Errorf("%w: the %s name %s %s", ErrInvalid, of, words.Quote(name), why)
	}
	return nil
}

// A partList gathers the parts that a change puts. It keeps its first error.
type partList struct {
	parts []Policy
	err   error
}

func (l *partList) fail(err error) {
	if l.err == nil {
		l.err = err
	}
}

// name returns prefix and name together. A slash in name would forge another part.
func (l *partList) name(prefix, name string) string {
	l.fail(checkPartName(strings.Trim(prefix, "/"), name))
	return prefix + name
}

func (l *partList) add(part string, value any) {
	text, err := json.Marshal(value)
	if bytes.Contains(bytes.ReplaceAll(text, []byte(`\\`), nil), []byte(`\ufffd`)) { // what Marshal makes of such text
		err = fmt.Errorf("%w: %s has text that is not UTF-8", ErrInvalid, words.Quote(part))
	}
	l.fail(err)
	l.parts = append(l.parts, Policy{Name: part, Text: text})
}

func (l *partList) addDocument(part string, policy *verdict.Policy) {
	if policy == nil || policy.AttachedTo != nil {
		l.fail(fmt.Errorf("%w: %s is nil, or has AttachedTo; attach it by name", ErrInvalid, words.Quote(part)))
		return
	}
	named := *policy
	named.Name = part // for its problems
	text, err := named.MarshalJSON()
	l.fail(err)
	l.parts = append(l.parts, Policy{Name: part, Text: text})
}

func (l *partList) addInline(entity string, inline map[string]*verdict.Policy) {
	for name, policy := range inOrder(inline) {
		l.addDocument(entity+l.name(inlineInfix, name), policy)
	}
}

func (l *partList) addUser(name string, u account.User) {
	part := l.name(userPrefix, name)
	l.addInline(part, u.Inline)
	u.Inline = nil
	l.add(part, u)
}

func (l *partList) addGroup(name string, g account.Group) {
	part := l.name(groupPrefix, name)
	l.addInline(part, g.Inline)
	g.Inline = nil
	l.add(part, g)
}

func (l *partList) addRole(name string, r account.Role) {
	part := l.name(rolePrefix, name)
	l.addInline(part, r.Inline)
	if r.Trust != nil {
		l.addDocument(part+trustSuffix, r.Trust)
	}
	r.Inline, r.Trust = nil, nil
	l.add(part, r)
}

func (l *partList) addAccount(a account.Account) {
	for name, policy := range inOrder(a.Policies) {
		l.addDocument(l.name(policyPrefix, name), policy)
	}
	for name, g := range inOrder(a.Groups) {
		l.addGroup(name, g)
	}
	for name, u := range inOrder(a.Users) {
		l.addUser(name, u)
	}
	for name, r := range inOrder(a.Roles) {
		l.addRole(name, r)
	}
	a.Policies, a.Groups, a.Users, a.Roles = nil, nil, nil, nil
	l.add(headName, head(a))
}

func inOrder[V any](m map[string]V) iter.Seq2[string, V] {
	return func(yield func(string, V) bool) {
		for _, key := range slices.Sorted(maps.Keys(m)) {
			if !yield(key, m[key]) {
				return
			}
		}
	}
}

// decode refuses a member that it does not know. A later program may have written it, and
// it may limit what the caller can do.
func decode[V any](part string, text []byte) (value V, err error) {
	in := json.NewDecoder(bytes.NewReader(text))
	in.DisallowUnknownFields()
	if err := in.Decode(&value); err != nil {
		return value, fmt.Errorf("%s cannot be read: %w", words.Quote(part), err)
	}
	return value, nil
}

// assemble makes an account of the texts of its head and its entities, and of its documents.
func assemble(key string, texts map[string][]byte, documents map[string]*verdict.Policy) (*account.Account, error) {
	h, err := decode[head](headName, texts[headName])
	if err != nil {
		return nil, err
	}
	if h.ID != idOf(key) { // it would pass for that account in trust policies, and as an owner
		return nil, fmt.Errorf("%w: they are those of the account %s", ErrDamaged, words.Quote(h.ID))
	}
	a := (*account.Account)(&h)
	inline := map[string]map[string]*verdict.Policy{} // by entity
	for part, policy := range documents {
		if name, ok := strings.CutPrefix(part, policyPrefix); ok {
			a.Policies = withItem(a.Policies, name, policy)
		} else if path := strings.Split(part, "/"); len(path) == 4 {
			entity := path[0] + "/" + path[1]
			inline[entity] = withItem(inline[entity], path[3], policy)
		}
	}
	for part, text := range inOrder(texts) {
		switch kind, name, _ := strings.Cut(part, "/"); kind + "/" {
		case userPrefix:
			var u account.User
			u, err = decode[account.User](part, text)
			u.Inline = inline[part]
			a.Users = withItem(a.Users, name, u)
		case groupPrefix:
			var g account.Group
			g, err = decode[account.Group](part, text)
			g.Inline = inline[part]
			a.Groups = withItem(a.Groups, name, g)
		case rolePrefix:
			var r account.Role
			r, err = decode[account.Role](part, text)
			r.Inline, r.Trust = inline[part], documents[part+trustSuffix]
			a.Roles = withItem(a.Roles, name, r)
		case headName + "/":
		default:
			err = fmt.Errorf("%s is of an unknown kind", words.Quote(part))
		}
		if err != nil {
			return nil, err
		}
	}
	return a, nil
}

func withItem[V any](m map[string]V, key string, value V) map[string]V {
	if m == nil {
		m = map[string]V{}
	}
	m[key] = value
	return m
}

// A reference says that one part of an account names another, or a shared policy.
type reference struct{ holder, target string }

func references(a *account.Account) (all []reference) {
	attach := func(holder, boundary string, policies []string) {
		if boundary != "" {
			policies = append(slices.Clip(policies), boundary)
		}
		for _, name := range policies {
			if !strings.HasPrefix(name, sharedPrefix) {
				name = policyPrefix + name
			}
			all = append(all, reference{holder, name})
		}
	}
	attach(headName, "", slices.Concat(a.Control...))
	for name, g := range inOrder(a.Groups) {
		attach(groupPrefix+name, "", g.Policies)
	}
	for name, r := range inOrder(a.Roles) {
		attach(rolePrefix+name, r.Boundary, r.Policies)
	}
	for name, u := range inOrder(a.Users) {
		attach(userPrefix+name, u.Boundary, u.Policies)
		for _, group := range u.Groups {
			all = append(all, reference{userPrefix + name, groupPrefix + group})
		}
	}
	return all
}
