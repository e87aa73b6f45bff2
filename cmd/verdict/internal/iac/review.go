package iac

import (
	"cmp"
	"regexp"
	"slices"
	"sort"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
)

// ToCheck returns what a check of the file must cover. That is more than is deployed:
// it has the policies that are switched off, as far as their text alone tells them.
// The problems are those of Skipped, and a warning for each statement that is
// written in the file and is in none of these policies.
func (f *Found) ToCheck() ([]*Policy, verdict.Problems) {
	policies := slices.DeleteFunc(slices.Clone(f.Policies), func(p *Policy) bool { return p.off })
	if f.review == nil {
		return policies, f.Skipped
	}
	r := f.review()
	return append(policies, r.off...), slices.Concat(f.Skipped, r.problems)
}

// A review is the second look that a check takes at a file.
type review struct {
	read       []*Policy    // as the switches stand
	surveyed   []*Policy    // with the switches undecided
	statements []*statement // all that are written

	off      []*Policy // those of surveyed that add something
	problems verdict.Problems
}

// A statement is text with the shape of one.
type statement struct {
	located.Range
	in     string // an address, for messages
	isRead bool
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
	}
}

// stop reports that a survey has met a limit, if it has. What it found is then not whole.
func (r *review) stop(file string, limit *located.Fault) {
	if limit != nil {
		r.surveyed, r.statements = nil, nil
		r.problems = append(r.problems, gapProblem(&located.Gap{
			At: located.Whole(file), What: "what is switched off or unused here", Why: "is not checked: " + limit.Message, Unread: true,
		}))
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
				r.off = append(r.off, p)
			}
		}
	}
	for _, r := range reviews {
		for _, s := range r.statements {
			text := s.Source.Text[s.Offset:min(s.End, len(s.Source.Text))]
			if kept := index.find(s.Place); kept == nil || kept.Range != s.Range || kept.isRead || stackAction.MatchString(text) {
				continue
			}
			r.problems = append(r.problems, gapProblem(&located.Gap{
				At: s.Place, What: "not checked: this statement", Unread: true,
				Why: "is not in a policy that verdict knows to be deployed (in " + s.in + ")",
			}))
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

// mark notes the statements that have gone into a policy, and reports whether one is new.
func (x statementIndex) mark(p *Policy) (isNew bool) {
	p.document.EachPlace(func(at located.Place) {
		if s := x.find(at); s != nil && !s.isRead {
			s.isRead, isNew = true, true
		}
	})
	return isNew
}
