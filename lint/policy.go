package lint

import (
	"sort"
	"strings"
	"sync"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/option"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/vocab"
)

// A policy is a document, and what the rules have found out about its names.
type policy struct {
	*inspect.Document
	cloud      verdict.Dialect
	asked      option.Parse
	statements []statement
	denies     []*statement

	rules []*definition
	forms forms

	catalog      *vocab.Catalog
	effort       int                         // see [policy.afford]
	keys         map[string]knownKey         // see [policy.knownKey]
	nearServices map[string][]*vocab.Service // see [policy.servicesNear]
	misfits      func() []misfit             // found once, for three rules
	undeniedWays func() []dialect.Way
}

type statement struct {
	*inspect.PlacedStatement
	origin
}

type condition = inspect.Condition

func (s *statement) allows() bool { return !s.Rule.Deny }

func (c Checker) readPolicy(data []byte, opts []verdict.ParseOption) (*policy, error) {
	doc, err := inspect.ReadDocument(data, opts)
	if err != nil {
		return nil, err
	}
	p := &policy{
		Document: doc, cloud: doc.Written.Dialect(), asked: option.ForParse(opts), catalog: vocab.Open(c.Catalog),
		keys: map[string]knownKey{}, nearServices: map[string][]*vocab.Service{},
	}
	p.statements = make([]statement, len(doc.Statements))
	for i := range p.statements {
		s := &p.statements[i]
		s.PlacedStatement = &doc.Statements[i]
		if s.Rule.Deny {
			p.denies = append(p.denies, s)
		}
	}
	p.chooseRules()
	p.findOrigins()
	p.misfits = sync.OnceValue(p.findMisfits)
	p.undeniedWays = sync.OnceValue(p.findUndeniedWays)
	return p, nil
}

// unknownAt returns the unknown parts of the statement at an offset. A place before
// any statement counts as the first one's.
func (p *policy) unknownAt(offset int) option.Parts {
	if p.asked.Unknown == nil {
		return 0
	}
	next := sort.Search(len(p.statements), func(i int) bool { return p.statements[i].Node.Offset > offset })
	return p.asked.Unknown[max(next-1, 0)]
}

// principalOf returns the principal that holds for s, at either level.
func (p *policy) principalOf(s *statement) inspect.Element {
	if p.Principal.Node != nil {
		return p.Principal
	}
	return s.Principal
}

// bareAction returns an action in the form in which it is compared.
func (p *policy) bareAction(action string) string {
	action = p.Dialect.Actions.Bare(action)
	if p.Dialect.Actions.AnyCase {
		return value.Lower(action)
	}
	return action
}

// inService returns a test of whether an entry names a service.
func (p *policy) inService(service string) func(entry string) bool {
	return func(entry string) bool { return strings.HasPrefix(p.bareAction(entry), service+":") }
}

var everyAction = lazily(`^\*+(:\*+)?$`)

func (p *policy) isEveryAction(action string) bool {
	return everyAction().MatchString(p.bareAction(action))
}

// scheme starts the name of a resource.
func (p *policy) scheme() string { return p.Dialect.Resources.Scheme + ":" }

// shape describes the name of a resource, for messages.
func (p *policy) shape() string { return p.Dialect.Resources.Shape() }

func (p *policy) isEveryResource(resource string) bool {
	return strings.HasSuffix(resource, "*") && strings.Trim(strings.TrimPrefix(resource, p.scheme()), "*:") == ""
}

// A resourceName holds the fields of a resource that has its cloud's shape.
type resourceName struct {
	project                        string // or partition; not every cloud has one
	service, region, account, path string
}

func (p *policy) split(resource string) (name resourceName, ok bool) {
	names := &p.Dialect.Resources
	parts := names.Split(resource)
	if parts[0] != names.Scheme || len(parts) < p.fieldCount() {
		return name, false
	}
	for i, field := range names.Fields {
		switch part := parts[i+1]; field.Name {
		case dialect.ServiceField:
			name.service = part
		case dialect.RegionField:
			name.region = part
		case dialect.AccountField:
			name.account = part
		default:
			name.project = part
		}
	}
	name.path = parts[len(parts)-1]
	return name, true
}

// fieldCount counts the scheme and the path too.
func (p *policy) fieldCount() int { return len(p.Dialect.Resources.Fields) + 2 }
