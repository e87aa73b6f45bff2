// Package iac finds the policies inside other files: Terraform's sources, plans
// and states, ROS and CloudFormation templates, and AWS account exports.
//
// Each reader turns its syntax into values of package located, which keep their
// places and may have gaps. Tables of resource types then say which values are
// policies. A policy is parsed from JSON like any other, and its problems are
// moved back to where the user wrote that part.
package iac

import (
	"fmt"
	"net/url"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
	"github.com/verdict/verdict/internal/option"
	"github.com/verdict/verdict/internal/source"
)

// A Use is the job that a policy has.
type Use string

// The uses. A managed policy is Identity, unless [Found.ToCheck] finds that it is only a Boundary.
const (
	AnyUse   Use = ""         // the file does not say
	Identity Use = "identity" // of a user, a group or a role, or ready to be attached
	Resource Use = "resource" // of a bucket, a key, a queue …
	Trust    Use = "trust"    // of a role
	Control  Use = "control"  // of an organization
	Session  Use = "session"  // it narrows a role
	Endpoint Use = "endpoint" // it filters what passes a VPC endpoint
	Boundary Use = "boundary" // it limits what a user or a role can be granted
)

// IsCeiling reports whether such a policy grants nothing, and only limits what others grant.
func (u Use) IsCeiling() bool { return u == Control || u == Session || u == Endpoint || u == Boundary }

// CodeUnknown is the code of the error for using a policy that is not wholly
// known, and of the note about one.
const CodeUnknown = "unknown-part"

// A Policy is a policy document inside another file.
type Policy struct {
	Address string // such as "module.app.aws_iam_role.web.inline_policy[0]"
	Dialect verdict.Dialect
	Use     Use

	// Key tells the policy from the others of its resource, and stays the same when
	// they change places: its attribute, and its name if it has one. Like any value
	// of a plan, it is not for printing.
	Key string

	file     string        // that was asked for; a module's resource is declared in another
	entry    located.Place // in file: at, or the call of the module
	at       located.Place // where the resource gives the document
	kind     verdict.Kind
	document located.Value // a string of JSON, or a tree
	fragment bool          // it is a data source, which exists only for resources to use
	off      bool          // its resource's condition is false
}

// Name returns FILE#ADDRESS, or FILE for a file that is one policy.
func (p *Policy) Name() string {
	if p.Address == "" {
		return p.file
	}
	return p.file + "#" + p.Address
}

// Position says where the resource gives the document.
func (p *Policy) Position() (file string, line, column int) { return p.at.Position() }

// Entry says where the resource gives the document, or where its module is called.
func (p *Policy) Entry() (file string, line int) {
	file, line, _ = p.entry.Position()
	return file, line
}

func (p *Policy) isHome(at located.Place) bool {
	return at.Source != nil && filepath.Clean(at.Source.Name) == filepath.Clean(p.file)
}

// Unknown says what is not known about the policy and how to supply it, or
// returns "" if all of it is known.
func (p *Policy) Unknown() string {
	const shown = 3
	var reasons []string
	gaps := p.gaps()
	for _, gap := range gaps[:min(len(gaps), shown)] {
		reasons = append(reasons, gap.String())
	}
	if len(gaps) > shown {
		reasons = append(reasons, fmt.Sprintf("And %d more", len(gaps)-shown))
	}
	return strings.Join(reasons, ". ")
}

// gaps returns one gap for each reason.
func (p *Policy) gaps() (gaps []*located.Gap) {
	seen := map[string]bool{}
	for gap := range p.document.Gaps() {
		if reason := gap.String(); !seen[reason] {
			seen[reason], gaps = true, append(gaps, gap)
		}
	}
	return gaps
}

// JSON returns the document, which may have faults, or nil if it is not wholly known.
func (p *Policy) JSON() []byte {
	if !p.document.Known() {
		return nil
	}
	return []byte(located.Document(p.document).Text)
}

// Parse parses the policy as its resource's type demands. The policy is named
// FILE#ADDRESS, and the lines of its statements are in FILE.
//
// The error is [verdict.Problems], placed in the user's files. If a part is not
// known, their code is [CodeUnknown].
func (p *Policy) Parse(opts ...verdict.ParseOption) (*verdict.Policy, error) {
	if gaps := p.gaps(); gaps != nil {
		var problems verdict.Problems
		for _, gap := range gaps[:min(len(gaps), maxGapsShown)] {
			message := "the policy is not wholly known: " + gap.String()
			problems = append(problems, p.problem(gap.At, verdict.SeverityError, CodeUnknown, message))
		}
		return nil, problems
	}
	opts, conflict := p.options(opts)
	if conflict != nil {
		return nil, conflict
	}
	text := located.Document(p.document)
	policy, err := verdict.Parse([]byte(text.Text), opts...)
	locate := locator(text)
	if err != nil {
		return nil, p.relocate(source.ProblemsOf(err), locate)
	}
	for i := range policy.Statements {
		s := &policy.Statements[i]
		at := locate(s.Line, s.Column)
		if !p.isHome(at) {
			at = p.entry
		}
		_, s.Line, s.Column = at.Position()
	}
	return policy, nil
}

const maxGapsShown = 20

// options adds the pins of the resource's type to opts. The problems say that opts
// pin the policy to something else.
func (p *Policy) options(opts []verdict.ParseOption) ([]verdict.ParseOption, verdict.Problems) {
	asked := option.ForParse(opts)
	opts = append(slices.Clip(opts), verdict.WithName(p.Name()))
	if p.Dialect != "" {
		if asked.Dialect != nil && *asked.Dialect != string(p.Dialect) {
			return nil, p.conflict("wrong-dialect", string(p.Dialect), *asked.Dialect)
		}
		// The cloud would not open an envelope either.
		opts = append(opts, verdict.WithDialect(p.Dialect), func(o *option.Parse) { o.Envelopes = false })
	}
	if p.kind != "" {
		if asked.Kind != nil && *asked.Kind != string(p.kind) {
			return nil, p.conflict("wrong-kind", string(p.kind), *asked.Kind)
		}
		opts = append(opts, verdict.WithKind(p.kind))
	}
	return opts, nil
}

func (p *Policy) conflict(code, is, asked string) verdict.Problems {
	message := fmt.Sprintf("by its resource's type the policy is %q, not %q", is, asked)
	return verdict.Problems{p.problem(p.at, verdict.SeverityError, code, message)}
}

// locator returns a function from a position in text to where that was written.
// Column 0 is the first of a line that is not white space.
func locator(text located.Value) func(line, column int) located.Place {
	const mark = "\ufeff" // a parser does not count it
	own, locate := located.Source{Text: strings.TrimPrefix(text.Text, mark)}, text.Locator()
	return func(line, column int) located.Place {
		rest := own.Text[own.Find(line, column).Offset:]
		if column == 0 {
			rest = strings.TrimLeft(rest, " \t")
		}
		return locate(len(text.Text) - len(rest))
	}
}

// namesALine finds the line of an earlier statement in a message, outside any quotes.
var namesALine = regexp.MustCompile(`^((?:[^"]|"(?:[^"\\]|\\.)*")*? on line )(\d+)(.*)$`)

func (p *Policy) relocate(problems verdict.Problems, locate func(line, column int) located.Place) verdict.Problems {
	var moved verdict.Problems
	for _, found := range problems {
		at := locate(found.Line, found.Column)
		if parts := namesALine.FindStringSubmatch(found.Message); parts != nil {
			line, _ := strconv.Atoi(parts[2])
			earlier := locate(line, 0)
			file, line, _ := earlier.Position()
			found.Message = parts[1] + strconv.Itoa(line)
			if earlier.Source != at.Source {
				found.Message += " of " + file
			}
			found.Message += parts[3]
		}
		problem := p.problem(at, found.Severity, found.Code, found.Message)
		problem.Pointer = found.Pointer
		moved = append(moved, problem)
	}
	return moved
}

// problem names the address too: a plan is one line, and a template may serve
// many resources.
func (p *Policy) problem(at located.Place, severity verdict.Severity, code, message string) verdict.Problem {
	if at.Source == nil {
		at = p.at // the value came from a flag
	}
	return at.Problem(severity, code, message+p.suffix())
}

func (p *Policy) suffix() string {
	if p.Address == "" {
		return ""
	}
	return " (in " + p.Address + ")"
}

// urlDecoded undoes the encoding in which AWS's API returns documents.
func urlDecoded(document located.Value) located.Value {
	if text, ok := document.Literal(); ok && strings.HasPrefix(strings.ToUpper(text[:min(len(text), 3)]), "%7B") {
		if decoded, err := url.PathUnescape(text); err == nil {
			return located.NewString(document.At, decoded)
		}
	}
	return document
}
