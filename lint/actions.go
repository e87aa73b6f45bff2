package lint

import (
	"cmp"
	"fmt"
	"strings"
	"unicode"

	"github.com/verdict/verdict/internal/storage"
	"github.com/verdict/verdict/internal/value"
	"github.com/verdict/verdict/internal/vocab"
	"github.com/verdict/verdict/internal/words"
)

// actionRules look actions up in the catalogue.
var actionRules = []definition{
	{
		code: "malformed-action", find: eachEntryWithoutMatch(malformedAction),
		summary: "An action is not of the form service:Name.",
		text: "It holds several actions, a second colon, a regular expression, no name, or Tencent's `name/` in " +
			"another cloud. AWS also refuses a wildcard in the service.",
		example: example{alibaba, `"Action": ["oss:GetObject,oss:PutObject"]`, ",", `", "`},
	},
	{
		code: "unknown-service", find: eachUnmatchedAction(unknownService),
		summary: "An action has a product's name, or a slip, in place of its service's prefix.",
		text: "The prefix is a product (`elbv2` for `elasticloadbalancing`), another cloud's object storage, or " +
			"one typo from a service that has this action. Any other is taken for a service of your own.",
		example: example{alibaba, `"Action": "sls:GetLogStoreLogs"`, "sls", "log"},
	},
	{
		code: "api-call", find: eachUnmatchedAction(apiCall),
		summary: "An action is the name of an API call that needs an action of another name.",
		example: example{aws, `"Action": "s3:HeadObject"`, "Head", "Get"},
	},
	{
		code: "unknown-action", find: eachUnmatchedAction(unknownAction),
		summary: "A service has no such action.",
		text: "The message gives the nearest real one. Where [the catalogue](catalog.md#what-it-knows) lists most " +
			"of a service's actions, only a near miss is reported. Where it lists few, only one in a deny or " +
			"under `NotAction` is, if it is one letter off and not a likely twin, such as the plural of a `Get`.",
		example: example{alibaba, `"Action": "oss:GetObjects"`, "Objects", "Object"},
	},
	{
		code: "unmatched-wildcard", find: eachUnmatchedAction(unmatchedWildcard),
		summary: "A pattern matches no action of its service.",
		example: example{aws, `"Action": "s3:Delte*"`, "Delte", "Delete"},
	},
}

// An unmatched is a well-formed entry that matches nothing in the catalogue.
type unmatched struct {
	prefix, name string
	service      *vocab.Service // nil if the prefix is unknown
	sharesName   bool           // see [origin]

	// guards says that the entry is there to keep some request out, so that a slip in it
	// goes unnoticed: it is in a deny, or under NotAction.
	guards bool
}

func (u unmatched) isPattern() bool { return strings.ContainsAny(u.name, "*?") }

// isSure reports whether the service is known to have nothing that it does not list.
func (u unmatched) isSure() bool {
	return u.service.Coverage == vocab.Complete && (u.service.Own || !u.sharesName)
}

// nearMissCounts reports whether it is worth a warning that the entry is close to a known
// action. A sparse service has many that are not listed, so there much must be at stake.
func (u unmatched) nearMissCounts() bool {
	return u.service.Coverage != vocab.Sparse || u.guards && !u.sharesName
}

func eachEntryWithoutMatch(test func(*policy, *statement, string) string) finder {
	return eachStatement(func(p *policy, s *statement, r *report) {
		for i, entry := range s.Action.Entries {
			if s.actions[i].matches == nil && !r.isFull() && !p.isSpent() {
				r.atValue(entry, about(entry.Text, test(p, s, entry.Text)))
			}
		}
	})
}

func eachUnmatchedAction(test func(*policy, unmatched) string) finder {
	return eachEntryWithoutMatch(func(p *policy, s *statement, entry string) string {
		prefix, name, ok := strings.Cut(p.Dialect.Actions.Bare(entry), ":")
		if !ok || !isPlainAction(prefix) || !isPlainAction(name) || p.isOtherRulesAction(prefix, name) {
			return ""
		}
		return test(p, unmatched{
			prefix: prefix, name: name, service: p.catalog.Service(p.Dialect.Name, prefix),
			sharesName: s.sharesName, guards: s.Rule.Deny || s.Action.Not,
		})
	})
}

// isOtherRulesAction holds where upper-case-service, plain-question-mark or
// bucket-policy-syntax has the better word.
func (p *policy) isOtherRulesAction(prefix, name string) bool {
	return !p.Dialect.Actions.AnyCase && value.Lower(prefix) != prefix ||
		strings.Contains(name, "?") && !p.Dialect.Actions.AnyOne ||
		value.EqualFold(prefix, "s3") && p.hasRule("bucket-policy-syntax")
}

func isPlainAction(part string) bool {
	return part != "" && !strings.ContainsFunc(part, func(r rune) bool {
		return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("*?_./-", r)
	})
}

func malformedAction(p *policy, s *statement, entry string) string {
	action := p.Dialect.Actions.Bare(entry)
	prefix, name, hasColon := strings.Cut(action, ":")
	if !hasColon {
		return ""
	}
	unlabelled, isLabelled := strings.CutPrefix(prefix, "name/")
	service := p.catalog.Service(p.Dialect.Name, unlabelled)
	isClouds := service != nil && !service.Own && !s.sharesName
	switch {
	case strings.ContainsAny(action, ",;|，、；"):
		return "is read as one action, which nothing is called; write a JSON list, with one action in each string"
	case p.cloud == aws && !s.own && strings.ContainsAny(prefix, "*?") && !p.isEveryAction(action):
		return "has a wildcard in its service, which AWS refuses; name each service"
	case service == nil, strings.ContainsFunc(action, isBlank), strings.Contains(action, "${"):
		return ""
	case isLabelled:
		return `starts with "name/", which only Tencent Cloud reads; write ` + words.Quote(unlabelled+":"+name)
	case !isClouds && !service.Own:
		return ""
	case name == "":
		return "has no name after its colon; write " + words.Quote(action+"*") + " for every action of the service"
	case isClouds && strings.Contains(name, ":") && service.Coverage != vocab.Sparse,
		!isPlainAction(strings.ReplaceAll(name, ":", "")):
		advice := cmp.Or(p.nearestAction(service, name), `write one colon, and no wildcard but "*"`)
		return `is not of the form "service:Name", so it matches no action; ` + advice
	}
	return ""
}

func unknownService(p *policy, u unmatched) string {
	if u.service != nil || strings.ContainsAny(u.prefix, "*?") {
		return ""
	}
	prefix := value.Lower(u.prefix)
	has := func(service string) bool { return p.knownAction(service+":"+u.name).matches != nil }
	meant := p.Dialect.Products[prefix]
	if meant != "" && !u.sharesName && (has(meant) || sureProducts[prefix]) {
		return "has the name of a product, whose actions have another prefix; write " +
			words.Quote(meant+":"+when(has(meant), u.name))
	}
	if other := storageCloud(prefix); other != nil && !u.sharesName {
		return fmt.Sprintf("is an action of %s, not of %s; use the actions of %q",
			other.Title, p.Dialect.Title, p.Dialect.Storage.Service+":")
	}
	// A slip in the prefix is told from a user's own service by a real name after it.
	isTelling := !u.sharesName && (!u.isPattern() || len(prefix) > 6)
	for _, near := range p.servicesNear(prefix) {
		isListed := near.Coverage == vocab.Complete || u.guards
		if isListed && has(near.Name) && (near.Own || isTelling) {
			return "names no service; " + didYouMean(near.Name+":"+u.name)
		}
	}
	return ""
}

// servicesNear returns the services that are one edit from prefix.
func (p *policy) servicesNear(prefix string) []*vocab.Service {
	near, ok := p.nearServices[prefix]
	if ok || len(prefix) < 3 {
		return near
	}
	services := p.catalog.Services(p.Dialect.Name)
	p.afford(4 * len(services))
	for _, name := range services {
		if vocab.Distance(prefix, name, 1) == 1 {
			near = append(near, p.catalog.Service(p.Dialect.Name, name))
		}
	}
	p.nearServices[prefix] = near
	return near
}

// sureProducts are no likely name for a user's service, so they need no real action
// after them. Their services' lists are too short to demand one.
var sureProducts = map[string]bool{"sls": true, "maxcompute": true, "tablestore": true}

// awsCalls are the calls outside S3 that are most often taken for actions.
var awsCalls = map[string][]string{
	"lambda:invoke": {"lambda:InvokeFunction"}, "lambda:invokewithresponsestream": {"lambda:InvokeFunction"},
	"sqs:sendmessagebatch": {"sqs:SendMessage"}, "sqs:deletemessagebatch": {"sqs:DeleteMessage"},
	"sqs:changemessagevisibilitybatch": {"sqs:ChangeMessageVisibility"}, "sns:publishbatch": {"sns:Publish"},
	"kms:reencrypt":             {"kms:ReEncryptFrom", "kms:ReEncryptTo"},
	"dynamodb:transactgetitems": {"dynamodb:GetItem"},
	"dynamodb:transactwriteitems": {
		"dynamodb:PutItem", "dynamodb:UpdateItem", "dynamodb:DeleteItem", "dynamodb:ConditionCheckItem",
	},
	"bedrock:converse": {"bedrock:InvokeModel"}, "bedrock:conversestream": {"bedrock:InvokeModelWithResponseStream"},
}

func (p *policy) callActions(u unmatched) []string {
	call := u.prefix + ":" + u.name
	if u.service == nil || u.service.Own {
		return nil
	}
	if actions := awsCalls[value.Lower(call)]; actions != nil && p.cloud == aws {
		return actions
	}
	return storage.CallActions(p.Dialect.Name, call)
}

func apiCall(p *policy, u unmatched) string {
	actions := p.callActions(u)
	if actions == nil {
		return ""
	}
	return "is an API call and not an action, so it matches no request; write " +
		strings.Join(words.QuoteAll(actions), " and ")
}

func unknownAction(p *policy, u unmatched) string {
	if u.service == nil || u.isPattern() || p.callActions(u) != nil {
		return ""
	}
	reason := "is not an action of " + u.service.Name + ", so it matches no request; "
	same := u.service.Action(u.prefix + ":" + u.name)
	bare := u.service.Action(u.prefix + ":" + separators.Replace(u.name))
	switch {
	case same != nil && u.service.Coverage != vocab.Sparse:
		return "is not an action, because letter case matters; write " + words.Quote(same.Name)
	case same == nil && bare != nil && !u.sharesName:
		return reason + "write " + words.Quote(bare.Name)
	case !u.nearMissCounts():
		return ""
	case u.service.Coverage == vocab.Sparse:
		reason = "is not a known action of " + u.service.Name + ", and matches no request if it is a slip; "
	}
	advice := p.nearestAction(u.service, u.name)
	return when(advice != "" || u.isSure(), reason+cmp.Or(advice, "look it up in the service's list of actions"))
}

var separators = strings.NewReplacer("-", "", "_", "", ".", "", ":", "")

// nearestAction returns advice, or "" if no action is close to name.
func (p *policy) nearestAction(s *vocab.Service, name string) string {
	p.afford(8 * len(s.Actions))
	return didYouMean(s.NearestAction(p.Dialect, separators.Replace(name)))
}

func unmatchedWildcard(p *policy, u unmatched) string {
	if u.service == nil || !u.isPattern() || !u.nearMissCounts() {
		return ""
	}
	p.afford(32 * len(u.service.Actions))
	advice := didYouMean(u.service.NearestPattern(p.Dialect, u.name))
	if advice != "" || u.isSure() {
		return "matches no action of " + u.service.Name + "; " +
			cmp.Or(advice, "check its spelling against the service's list of actions")
	}
	return ""
}

// didYouMean returns "" for "".
func didYouMean(name string) string {
	return when(name != "", "did you mean "+words.Quote(name)+"?")
}
