package export

import (
	"cmp"
	"errors"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/source"
	"github.com/verdict/verdict/internal/words"
)

// A cloud is how one cloud's folder is told from the others', and read.
type cloud struct {
	dialect verdict.Dialect
	signs   []call // that no other cloud has
	read    func(*folder) error
}

var clouds = []cloud{alibabaFolder, tencentFolder, jdFolder}

func (r *responses) clouds() (found []cloud) {
	for _, c := range clouds {
		if slices.ContainsFunc(c.signs, r.has) {
			found = append(found, c)
		}
	}
	return found
}

// IsFolder reports whether dir holds a cloud's responses.
func IsFolder(dir string) bool {
	r, err := listResponses(dir)
	return err == nil && len(r.clouds()) > 0
}

// ReadFolder reads a folder of responses. A response that is missing, cut off or a failure
// is no error: the account records what is then unknown.
func ReadFolder(dir string, opts Options) (*Account, error) {
	r, err := listResponses(dir)
	if err != nil {
		return nil, err
	}
	found := r.clouds()
	switch {
	case len(found) == 0:
		return nil, errors.New(dir + " does not hold the responses of a cloud's command line; docs/audit.md says how to save them")
	case len(found) > 1:
		return nil, errors.New(dir + " holds the responses of more than one cloud; give each account a folder")
	}
	r.reader = source.Reader{MaxSize: maxResponse, Decode: opts.Decode}
	f := &folder{newBuilder(found[0].dialect, opts), r}
	if err := found[0].read(f); err != nil {
		return nil, errors.New(dir + ": " + err.Error())
	}
	return f.finish(), nil
}

// A folder is an account that is being read from responses.
type folder struct {
	*builder
	*responses
}

// parse reads a document that a response has given, under a name.
func (f *folder) parse(name, document string, kind verdict.Kind) (*verdict.Policy, string) {
	if document == "" {
		return nil, "is not in its response"
	}
	opts := append(slices.Clip(f.opts.Parse),
		verdict.WithEnvelopes(), verdict.WithName(name), verdict.WithDialect(f.Dialect), verdict.WithKind(kind))
	policy, why := f.usable(verdict.Parse([]byte(document), opts...))
	if policy == nil {
		return nil, why
	}
	for i := range policy.Statements {
		policy.Statements[i].Line = 0 // a line inside a string would lead nowhere
	}
	return policy, ""
}

// readPolicy adds a managed policy, whose document is that of a call unless m says why it is unknown.
func (f *folder) readPolicy(key string, m *Managed, document string, c call, subject string) {
	var text *verdict.Policy
	if m.Unknown == "" {
		text, m.Unknown = f.parse(m.Name, document, verdict.IdentityPolicy)
		if text == nil {
			m.Unknown = "the policy " + words.Quote(m.Name) + " " + m.Unknown + "; " + c.advice(subject)
		}
	}
	m.UnknownVersions = "only the default version of " + words.Quote(m.Name) + " is read; look at its others"
	f.addPolicy(key, m, text)
}

// readTrust gives a role the trust policy that came from a call.
func (f *folder) readTrust(role *holder, document string, c call, subject string) {
	var why string
	role.trust, why = f.parse(role.name+"/trust", document, verdict.ResourcePolicy)
	if why != "" {
		f.lacks(role.name, Trust, "the trust policy of "+role.name+" "+why+"; "+c.advice(subject))
	}
}

// each returns the items of a call, and records that a holder's part is unknown if some are missing.
func (f *folder) each(c call, subject, holder string, part Part) []node {
	items, why := f.list(c, subject)
	f.lacks(holder, part, why)
	return items
}

// mentioned returns a holder that another response names. If its own listing does not,
// that listing is short of a page or out of date, and the holder's rights are unknown.
func (f *folder) mentioned(kind dialect.Entity, name string, listing call) *holder {
	if h := f.holders[string(kind)+"/"+name]; h != nil {
		return h
	}
	h := f.holder(kind, name)
	why := cmp.Or(f.Missing(string(kind)+"/*", Listing), listing.file("")+" lacks "+h.name+"; "+listing.advice(""))
	f.lacks(h.name, Policies, why)
	switch kind {
	case dialect.RoleEntity:
		f.lacks(h.name, Trust, why)
	case dialect.GroupEntity:
		f.lacks(h.name, Members, why)
	}
	return h
}
