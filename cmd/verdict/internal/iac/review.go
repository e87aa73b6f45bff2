package iac

import (
	"cmp"
	"regexp"
	"slices"
	"sort"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// ToCheck returns what a check of the file must cover. That is more than Policies: it has
// those that are switched off, as far as their text alone tells them, and each
// AdministratorAccess that is attached. A policy that serves only as a boundary says so.
//
// The problems are those of Skipped, and a warning for each statement that is
// written in the file and is in none of these policies.
func (f *Found) ToCheck() ([]*Policy, verdict.Problems) {
	r := new(review)
	if f.review != nil {
		r = f.review()
	}
	var policies []*Policy
	for _, p := range slices.Concat(f.Policies, r.added) {
		if p.Use == Identity && r.isBoundary != nil && r.isBoundary(p) {
			boundary := *p
			boundary.Use = Boundary
			p = &boundary
		}
		if !p.off {
			policies = append(policies, p)
		}
	}
	return policies, slices.Concat(f.Skipped, r.problems)
}

// A review is the second look that a check takes at a file.
type review struct {
	read        []*Policy    // as the switches stand
	surveyed    []*Policy    // with the switches undecided
	statements  []*statement // all that are written
	attachments []attachment // under both
	lookups     []string     // the data sources that search for AdministratorAccess

	// These are the results, from [settle].
	added      []*Policy
	isBoundary func(*Policy) bool
	problems   verdict.Problems
}

// A statement is text with the shape of one.
type statement struct {
	located.Range
	in     string // an address, for messages
	isRead bool
}

// take adds the policies that find gives as the switches stand.
func (r *review) take(o owner, find func(*owner) []*Policy) {
	r.read = append(r.read, find(&o)...)
	r.attachments = append(r.attachments, o.attachments()...)
}

// maxChoices bounds how many of the documents that a switch chooses from are checked.
const maxChoices = 16

// survey adds the policies that find gives, for each choice that o's switches have.
func (r *review) survey(o owner, find func(*owner) []*Policy) {
	get := o.get
	for n, more := 0, true; more && n < maxChoices; n++ {
		more = false
		o.get = func(name string) located.Value {
			v, later := get(name).Choose(n)
			more = more || later
			return v
		}
		r.surveyed = append(r.surveyed, find(&o)...)
		r.attachments = append(r.attachments, o.attachments()...)
	}
}

// search adds the statements that are written in v, which is a part of what has an address.
func (r *review) search(address string, v located.Value) {
	for _, where := range v.Statements() {
		r.statements = append(r.statements, &statement{Range: where, in: address})
	}
}

// reviewChanges reviews a plan or a state, in which nothing is switched off.
func reviewChanges(found *Found, changes []*Change) *review {
	r := &review{read: found.Policies}
	for _, c := range changes {
		if c.After == nil || c.Deposed {
			continue
		}
		// Most resources of a large plan need not be decoded.
		text := c.After.values.Raw()
		if strings.Contains(text, AdministratorAccess) || DialectOf(c.Type) == verdict.Tencent {
			o := &owner{file: found.File, address: c.Address, resourceType: c.Type}
			o.names, o.get = c.After.Attributes(), c.After.Attribute
			r.attachments = append(r.attachments, o.attachments()...)
		}
		if located.MentionsStatement(text) {
			for _, name := range c.After.Attributes() {
				v := c.After.Attribute(name)
				isEcho := c.Unset(name) && v.Kind != located.List // blocks may be dynamic
				if !isEcho && !slices.Contains(PolicyAttributes(c.Type), name) {
					r.search(c.Address, v)
				}
			}
		}
		r.attachments = append(r.attachments, c.references(found.File)...)
	}
	settle(r)
	return r
}

// stop reports that a survey has met a limit, if it has. What it found is then not whole.
func (r *review) stop(file string, limit *located.Fault) {
	if limit != nil {
		r.read, r.surveyed, r.statements = nil, nil, nil
		gap := located.Unread(located.Whole(file), "what is switched off or unused here", "is not checked: "+limit.Message, "")
		r.problems = append(r.problems, gapProblem(gap))
	}
}

// stackAction finds the actions of a stack policy, which is no access policy.
var stackAction = regexp.MustCompile(`\bUpdate:(\*|Modify|Replace|Delete)`)

// settle completes the reviews of files that may use one another's statements.
func settle(reviews ...*review) {
	index := indexStatements(reviews)
	given := map[located.Place]bool{}
	for _, r := range reviews {
		for _, p := range r.read {
			if !p.off {
				index.mark(p)
				given[p.at] = true
			}
		}
	}
	for _, r := range reviews {
		for _, p := range r.surveyed {
			isBlank := p.document.Kind == located.Unknown && !p.document.Gap.Unread
			if !isBlank && (index.mark(p) || !given[p.at]) {
				r.added = append(r.added, p)
			}
		}
	}
	settleAttachments(reviews)
	for _, r := range reviews {
		for _, s := range r.statements {
			if index.isUnread(s) {
				message := "not checked: this statement is not in a policy that verdict knows to be deployed (in " + s.in + ")"
				r.problems = append(r.problems, s.Problem(verdict.SeverityWarning, CodeUnread, message))
			}
		}
	}
}

// A statementIndex has the statements of each source in order. Of two that lie
// inside one another it has the inner one.
type statementIndex map[*located.Source][]statement

func byPlace(a, b *statement) int {
	return cmp.Or(cmp.Compare(a.Source.Name, b.Source.Name), a.Offset-b.Offset, b.End-a.End)
}

func indexStatements(reviews []*review) statementIndex {
	var all []*statement
	for _, r := range reviews {
		slices.SortStableFunc(r.statements, byPlace)
		r.statements = slices.CompactFunc(r.statements, func(a, b *statement) bool { return a.Range == b.Range })
		all = append(all, r.statements...)
	}
	slices.SortFunc(all, byPlace)
	index := statementIndex{}
	for i, s := range all {
		if i+1 == len(all) || all[i+1].Source != s.Source || all[i+1].Offset >= s.End {
			index[s.Source] = append(index[s.Source], *s)
		}
	}
	return index
}

// find returns the statement that a place lies in, or nil.
func (x statementIndex) find(at located.Place) *statement {
	list := x[at.Source]
	i := sort.Search(len(list), func(i int) bool { return list[i].End > at.Offset })
	if i == len(list) || list[i].Offset > at.Offset {
		return nil
	}
	return &list[i]
}

func (x statementIndex) isUnread(s *statement) bool {
	inner := x.find(s.Place)
	if inner == nil || inner.Range != s.Range || inner.isRead {
		return false
	}
	return !stackAction.MatchString(s.Source.Text[s.Offset:min(s.End, len(s.Source.Text))])
}

// mark notes the statements that have gone into a policy, and reports whether one is new.
func (x statementIndex) mark(p *Policy) (isNew bool) {
	p.document.EachPlace(func(at located.Place) {
		if s := x.find(at); s != nil && !s.isRead {
			s.isRead, isNew = true, true
		}
	})
	return isNew
}
