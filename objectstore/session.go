package objectstore

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/storage"
)

// A Folder is the keys of a bucket under one path, and what a session may do with them.
type Folder struct {
	Bucket string

	// Path is plain text, and not empty. A slash is added if it ends in none, so "home/al"
	// does not reach "home/alice".
	Path string

	Read   bool // get and list the objects
	Write  bool // upload them: whole, in parts or by a form
	Delete bool
}

// rights has the calls that each of a folder's rights stands for. A store lacks some of them.
var rights = []struct {
	isGiven func(Folder) bool
	calls   map[string]bool
}{
	{func(f Folder) bool { return f.Read }, setOf("GetObject HeadObject ListObjects")},
	{func(f Folder) bool { return f.Write }, setOf(`PutObject PostObject CreateMultipartUpload InitiateMultipartUpload
		UploadPart ListParts CompleteMultipartUpload AbortMultipartUpload`)},
	{func(f Folder) bool { return f.Delete }, setOf("DeleteObject")},
}

// SessionPolicy returns the smallest policy that gives those rights and no others, for
// temporary keys. It fails for a path that the store's dialect cannot spell as plain text,
// such as one with a * in OSS or COS.
func (e Endpoint) SessionPolicy(folders ...Folder) (*verdict.Policy, error) {
	p, err := e.Store.protocol()
	if err != nil {
		return nil, err
	}
	policy := &verdict.Policy{Version: p.Cloud().Versions[0]}
	folders = slices.Clone(folders)
	for i := range folders {
		if err := p.spell(&folders[i], policy.Version); err != nil {
			return nil, fmt.Errorf("objectstore: folder %d: %w", i+1, err)
		}
	}
	at := storage.Place{Region: p.region(&e), Account: e.Account}
	for _, right := range rights {
		actions, listing := p.actionsOf(right.calls)
		var resources []string
		for _, f := range outermost(folders, right.isGiven) {
			at.Bucket, at.Key = f.Bucket, f.Path+"*"
			resources = append(resources, p.Name(at, storage.Object))
			if listing != "" {
				allowListing(policy, listing, p.Name(at, storage.Bucket), at.Key)
			}
		}
		allowOn(policy, actions, resources)
	}
	if policy.Statements == nil {
		return nil, errors.New("objectstore: no folder has a right; set Read, Write or Delete")
	}
	return policy, nil
}

// spell checks a folder, and makes its path the start of a pattern.
func (p *protocol) spell(f *Folder, version string) (err error) {
	if f.Path == "" {
		return errors.New("the path is empty")
	}
	if !strings.HasSuffix(f.Path, "/") {
		f.Path += "/"
	}
	if err := errors.Join(p.checkBucket(f.Bucket), p.checkKey(f.Path)); err != nil {
		return err
	}
	f.Path, err = verdict.Literal(version, f.Path)
	return err
}

// outermost returns, in order, the folders with a right that are in no other with it.
func outermost(folders []Folder, hasRight func(Folder) bool) (outer []Folder) {
	byPlace := func(a, b Folder) int { return cmp.Or(cmp.Compare(a.Bucket, b.Bucket), cmp.Compare(a.Path, b.Path)) }
	var last Folder
	for _, f := range slices.SortedFunc(slices.Values(folders), byPlace) {
		if hasRight(f) && (f.Bucket != last.Bucket || !strings.HasPrefix(f.Path, last.Path)) {
			outer, last = append(outer, f), f
		}
	}
	return outer
}

// actionsOf returns the actions of some calls that are judged on a key, and the one that
// is judged on the bucket, if any. COS judges a listing on its prefix, as on a key.
func (p *protocol) actionsOf(calls map[string]bool) (onKeys []string, listing string) {
	for _, r := range p.routes {
		switch {
		case !calls[r.name]:
		case p.Store == storage.COS:
			onKeys = append(onKeys, rule.Label+r.actions[0])
		case r.target == storage.Listing:
			listing = r.actions[0]
		default:
			onKeys = append(onKeys, r.actions[0])
		}
	}
	slices.Sort(onKeys)
	return slices.Compact(onKeys), listing
}

func allowOn(policy *verdict.Policy, actions, resources []string) {
	if resources == nil {
		return
	}
	if s := statementOn(policy, resources...); s != nil {
		s.Action = append(s.Action, actions...)
		return
	}
	policy.Statements = append(policy.Statements,
		verdict.Statement{Effect: verdict.Allow, Action: actions, Resource: resources})
}

func allowListing(policy *verdict.Policy, action, bucket, pattern string) {
	if s := statementOn(policy, bucket); s != nil {
		s.Conditions[0].Values = append(s.Conditions[0].Values, pattern)
		return
	}
	key := dialect.ByVersion(policy.Version).Keys[dialect.ListPrefix]
	policy.Statements = append(policy.Statements, verdict.Statement{
		Effect: verdict.Allow, Action: []string{action}, Resource: []string{bucket},
		Conditions: []verdict.Condition{{Operator: "StringLike", Key: key, Values: []string{pattern}}},
	})
}

func statementOn(policy *verdict.Policy, resources ...string) *verdict.Statement {
	for i := range policy.Statements {
		if slices.Equal(policy.Statements[i].Resource, resources) {
			return &policy.Statements[i]
		}
	}
	return nil
}
