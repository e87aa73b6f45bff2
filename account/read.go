package account

import (
	"errors"
	"io/fs"
	"path"
	"slices"
	"strconv"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/words"
)

// A reader turns an account's file into an [Account].
type reader struct {
	*source.Doc
	account Account
	open    opener // nil if paths are refused
	opts    []verdict.ParseOption

	unread    int              // how many more bytes the named files may have
	documents verdict.Problems // of the policies
}

func read(f source.File, open opener, opts []verdict.ParseOption) (*Account, error) {
	r := reader{Doc: source.ReadDoc(f, 1), open: open, opts: opts, unread: maxSize - len(f.Data)}
	if r.OK() {
		r.root()
	}
	if r.OK() {
		for _, fault := range r.account.check(nil) {
			r.Fail(offsetOf(r.Root, fault.path), fault.code, "%s", fault.message)
		}
	}
	if problems := append(r.TakeProblems(), r.documents...); len(problems) > 0 {
		return nil, problems
	}
	return &r.account, nil
}

// offsetOf finds what a path names, or the nearest thing around it.
func offsetOf(n jsontree.Node, path []string) int {
	for _, token := range path {
		i := slices.IndexFunc(n.Items, func(item jsontree.Node) bool { return item.Name == token })
		if n.Kind == jsontree.Array {
			i, _ = strconv.Atoi(token)
		}
		if i < 0 || i >= len(n.Items) {
			break
		}
		n = n.Items[i]
	}
	return n.Offset
}

func (r *reader) root() {
	a := &r.account
	// The documents are read in the account's dialect, wherever that member stands.
	for _, n := range r.Root.Items {
		if n.Name == "dialect" && dialect.ByName(n.Text) != nil {
			r.opts = append(slices.Clip(r.opts), verdict.WithDialect(verdict.Dialect(n.Text)))
		}
	}
	r.Object(r.Root, "the account",
		required(r.text("dialect", (*string)(&a.Dialect))),
		required(r.text("id", &a.ID)),
		r.text("names", (*string)(&a.Names)),
		r.text("appId", &a.AppID),
		r.text("partition", &a.Partition),
		named(r, "policies", &a.Policies, r.identityPolicy),
		named(r, "groups", &a.Groups, r.group),
		named(r, "users", &a.Users, r.user),
		named(r, "roles", &a.Roles, r.role),
		source.Member{Name: "control", Read: func(n jsontree.Node) {
			for _, level := range r.Items(n, jsontree.Array, `"control"`) {
				a.Control = append(a.Control, r.names(level, "a level of control"))
			}
		}},
		r.text("$schema", new(string)),
	)
}

func (r *reader) group(n jsontree.Node) (g Group) {
	r.Object(n, "the group "+words.Quote(n.Name),
		r.text("id", &g.ID),
		r.list("policies", &g.Policies),
		named(r, "inline", &g.Inline, r.identityPolicy),
	)
	return g
}

func (r *reader) user(n jsontree.Node) (u User) {
	r.Object(n, "the user "+words.Quote(n.Name),
		r.text("id", &u.ID),
		r.text("path", &u.Path),
		r.list("groups", &u.Groups),
		r.list("policies", &u.Policies),
		named(r, "inline", &u.Inline, r.identityPolicy),
		r.boundary(&u.Boundary),
		named(r, "tags", &u.Tags, r.tag),
	)
	return u
}

func (r *reader) role(n jsontree.Node) (role Role) {
	r.Object(n, "the role "+words.Quote(n.Name),
		r.text("id", &role.ID),
		r.text("path", &role.Path),
		source.Member{Name: "trust", Read: func(n jsontree.Node) { role.Trust = r.policy(n, verdict.ResourcePolicy) }},
		r.list("policies", &role.Policies),
		named(r, "inline", &role.Inline, r.identityPolicy),
		r.boundary(&role.Boundary),
		named(r, "tags", &role.Tags, r.tag),
	)
	return role
}

func required(m source.Member) source.Member {
	m.Required = true
	return m
}

func (r *reader) text(member string, into *string) source.Member {
	return source.Member{Name: member, Read: func(n jsontree.Node) { *into = r.String(n, words.Quote(member)) }}
}

// boundary refuses "", which a template leaves where a name was lost.
func (r *reader) boundary(into *string) source.Member {
	return source.Member{Name: "boundary", Read: func(n jsontree.Node) {
		*into = r.String(n, `"boundary"`)
		if n.Kind == jsontree.String && *into == "" {
			r.Fail(n.Offset, codeBadName, `"boundary" is empty; name a policy, or leave it out`)
		}
	}}
}

func (r *reader) tag(n jsontree.Node) string { return r.String(n, "a tag's value") }

func (r *reader) list(member string, into *[]string) source.Member {
	return source.Member{Name: member, Read: func(n jsontree.Node) { *into = r.names(n, words.Quote(member)) }}
}

func (r *reader) names(list jsontree.Node, what string) []string {
	names := []string{}
	for _, n := range r.Items(list, jsontree.Array, what) {
		if n.Kind == jsontree.Object {
			r.Fail(n.Offset, "wrong-type", `%s takes names; put a document under the account's "policies", or under "inline"`, what)
			continue
		}
		names = append(names, r.String(n, "each of "+what))
	}
	return names
}

// named reads an object whose members are all of one kind.
func named[V any](r *reader, member string, into *map[string]V, readOne func(jsontree.Node) V) source.Member {
	return source.Member{Name: member, Read: func(n jsontree.Node) {
		items := r.Items(n, jsontree.Object, words.Quote(member))
		*into = make(map[string]V, len(items))
		for _, item := range items {
			(*into)[item.Name] = readOne(item)
		}
	}}
}

func (r *reader) identityPolicy(n jsontree.Node) *verdict.Policy {
	return r.policy(n, verdict.IdentityPolicy)
}

// policy reads a document or its path. After a problem it returns an empty policy, so that
// the names that lead to it are not blamed too.
func (r *reader) policy(n jsontree.Node, kind verdict.Kind) *verdict.Policy {
	if len(r.documents) > maxFaults {
		return new(verdict.Policy)
	}
	opts := append(slices.Clip(r.opts), verdict.WithKind(kind))
	var policy *verdict.Policy
	var err error
	switch n.Kind {
	case jsontree.Object:
		policy, err = r.Policy(n, opts...)
		if err == nil {
			policy.Name = "" // decisions call it by its name in the account
		}
	case jsontree.String:
		policy, err = r.policyFile(n, opts)
	default:
		r.Fail(n.Offset, "wrong-type", "a policy must be an object or the path of a file, not %s", n.Kind)
	}
	var problems verdict.Problems
	if errors.As(err, &problems) {
		r.documents = append(r.documents, problems...)
	}
	if policy == nil {
		return new(verdict.Policy)
	}
	return policy
}

func (r *reader) policyFile(n jsontree.Node, opts []verdict.ParseOption) (*verdict.Policy, error) {
	file := path.Clean(n.Text)
	switch {
	case r.open == nil:
		r.Fail(n.Offset, "unreadable", "%s is a path, which only a file that is loaded may hold; want the document itself", words.Quote(n.Text))
		return nil, nil
	case !fs.ValidPath(file) || file == ".":
		r.Fail(n.Offset, "unreadable", "the path %s must name a file inside the account's folder", words.Quote(n.Text))
		return nil, nil
	}
	name, in, err := r.open(file)
	var f source.File
	if err != nil {
		f = source.Unreadable(name, err)
	} else {
		f = fileReader(max(r.unread, 0), opts).Read(name, in)
		in.Close()
	}
	if f.Err != nil && f.Err.Code == source.CodeTooLarge {
		r.unread = 0
		r.Fail(n.Offset, source.CodeTooLarge, "the account is too large: with its files, the limit is %d MiB", maxSize>>20)
		return nil, nil
	}
	if f.Err != nil {
		r.Fail(n.Offset, f.Err.Code, "the policy %s %s", words.Quote(n.Text), words.Printable(f.Err.Message))
		return nil, nil
	}
	r.unread -= len(f.Data)
	return verdict.Parse(f.Data, append(opts, verdict.WithName(name), verdict.WithEnvelopes())...)
}
