package lint

import (
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/vocab"
)

// targets are the resources of one statement.
type targets struct {
	*policy
	entries []string
	globs   []vocab.Form
	byType  map[*vocab.ResourceType]bool
}

// targetsOf returns nil if every action fits, if the resources could be anything, or
// if one is malformed.
func (p *policy) targetsOf(s *statement) *targets {
	if s.Action.Not || s.Resource.Not || s.Resource.Node == nil || s.Resource.Has(isStars) {
		return nil
	}
	t := &targets{policy: p, byType: map[*vocab.ResourceType]bool{}}
	for _, entry := range s.Resource.Entries {
		glob := vocab.Glob(entry.Text)
		if _, shaped := p.split(string(glob)); !shaped && !s.own {
			return nil
		}
		t.entries, t.globs = append(t.entries, entry.Text), append(t.globs, glob)
	}
	isUnfit := func(a knownAction) bool { return !t.fit(a) }
	isFaulty := func(text string) bool { return p.isFaulty(s, text) }
	if !slices.ContainsFunc(s.actions, isUnfit) || slices.ContainsFunc(t.globs, p.mayHideItsType) ||
		s.Resource.Has(isFaulty) {
		return nil
	}
	return t
}

// mayHideItsType holds for an ARN such as "arn:aws:logs:*:*:/app/*", whose last "*"
// before the path also reaches over the "log-group:" that it leaves out.
func (p *policy) mayHideItsType(glob vocab.Form) bool {
	name, shaped := p.split(string(glob))
	if p.cloud != aws || !shaped || name.account == "" || value.IsDigits(name.account) {
		return false
	}
	service := p.catalog.Service(p.Dialect.Name, name.service)
	return service == nil || p.isSpent() || !slices.ContainsFunc(service.Resources, func(t vocab.ResourceType) bool {
		return slices.ContainsFunc(t.Forms, func(form string) bool { return p.meet(glob, vocab.FormOf(form)) })
	})
}

// wellDescribed are the services of AWS whose reference agrees with its own policies
// on which resources and keys each action has.
var wellDescribed = strings.Fields("s3 ec2 iam sts kms dynamodb sqs sns lambda rds ecr kinesis logs secretsmanager " +
	"autoscaling elasticloadbalancing")

func (p *policy) isWellDescribed(s *vocab.Service) bool {
	return s.Own || p.cloud != aws || slices.Contains(wellDescribed, s.Name)
}

// isFaulty reports whether another rule has more to say about a resource.
func (p *policy) isFaulty(s *statement, resource string) bool {
	name, _ := p.split(resource)
	return malformedResource(p, s, resource) != "" || urlAsResource(p, s, resource) != "" ||
		findPlaceholder(resource) != "" || name.service == "cos" && cosBucketName(name) != ""
}

// fit reports whether an entry may match an action on one of t.
func (t *targets) fit(a knownAction) bool {
	if a.matches == nil || !t.isWellDescribed(a.service) {
		return true
	}
	return slices.ContainsFunc(a.matches, func(action *vocab.Action) bool {
		if len(action.Resources) == 0 || !t.afford(len(a.service.Resources)+len(t.entries)) {
			return true
		}
		if action.Resources[0] == vocab.NoResource {
			return !a.service.Own && slices.ContainsFunc(t.entries, t.mayBeAccountWide(action))
		}
		for i := range a.service.Resources {
			typ := &a.service.Resources[i]
			if slices.Contains(action.Resources, typ.Name) && t.has(typ) {
				return true
			}
		}
		return false
	})
}

var alwaysOnStar = lazily(`^(ec2|autoscaling|elasticloadbalancing):Describe|^s3:ListAllMyBuckets|^cos:GetService`)

// mayBeAccountWide allows for services that ask about a made-up name where their
// reference says that an action has no resource, as IAM does with "user/" to list users.
func (t *targets) mayBeAccountWide(a *vocab.Action) func(string) bool {
	return func(resource string) bool {
		name, _ := t.split(resource)
		return isStars(name.path) || !alwaysOnStar().MatchString(a.Name) && strings.Contains(name.path, "*")
	}
}

func (t *targets) has(typ *vocab.ResourceType) bool {
	found, ok := t.byType[typ]
	for i := 0; !ok && !found && i < len(typ.Forms); i++ {
		form := vocab.FormOf(typ.Forms[i])
		found = slices.ContainsFunc(t.globs, func(glob vocab.Form) bool { return t.meet(glob, form) })
	}
	t.byType[typ] = found
	return found
}

// meet compares only the service and the path of the cloud's names. Whether a type
// has a region or an account is where the sources are least sure.
func (p *policy) meet(glob, form vocab.Form) bool {
	if !p.afford(8 + len(glob)*len(form)/256) {
		return true
	}
	g, globIsShaped := p.split(string(glob))
	f, formIsShaped := p.split(string(form))
	if !globIsShaped || !formIsShaped {
		return glob.Meets(form)
	}
	const accessPoint = "accesspoint/" // which is no bucket
	if strings.HasPrefix(g.path, accessPoint) && f.service == p.Dialect.Storage.Service &&
		!strings.HasPrefix(f.path, accessPoint) {
		return false
	}
	sameService := g.service == "" || vocab.Form(g.service).Meets(vocab.Form(f.service))
	return sameService && vocab.Form(g.path).Meets(vocab.Form(f.path))
}
