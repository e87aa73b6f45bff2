package lint

import (
	"fmt"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/option"
	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/vocab"
	"github.com/verdict/verdict/internal/words"
)

// fitRules are about an action that never has any of its statement's resources.
var fitRules = []definition{
	{
		code: codeListing, find: misfitsOf(codeListing),
		clouds: allBut(tencent), needs: option.OtherStatements,
		summary: "Listing is an action on a bucket, and the statement names only objects.",
		text: "It passes if another statement of the same effect lists that bucket, as in Alibaba Cloud's " +
			"samples.",
		example: example{alibaba, `"Action": "oss:ListObjects", "Resource": "acs:oss:*:*:photos/*"`, "/*", ""},
	},
	{
		code: codeObjects, find: misfitsOf(codeObjects), needs: option.OtherStatements,
		summary: "An action is on objects, and the statement names only buckets.",
		example: example{alibaba, `"Action": "oss:GetObject", "Resource": "acs:oss:*:*:photos"`,
			"photos", "photos/*"},
	},
	{
		code: codeType, needs: option.OtherStatements,
		find: all(
			misfitsOf(codeType), eachStatement(cosListingOnBareBucket), ossListBucketsOnBucket,
		),
		summary: "An action never has any resource of the kinds that its statement names.",
		text: "Or it has no resource, and so needs `*`. For object storage, `ec2:Describe…` and your own " +
			"services, each action is judged; for [some other services of AWS](catalog.md#what-it-knows), " +
			"there is a warning only if none of the statement's fits. It also finds a COS listing that " +
			"demands a prefix but names only the bare bucket, and `oss:ListBuckets` on a named bucket.",
		example: example{aws, `"Action": "ec2:DescribeInstances", "Resource": "arn:aws:ec2:*:*:instance/i-0abc"`,
			"arn:aws:ec2:*:*:instance/i-0abc", "*"},
	},
}

const (
	codeListing = "list-without-bucket"
	codeObjects = "object-action-on-bucket"
	codeType    = "wrong-resource-type"
)

type misfit struct {
	code    string
	entry   *jsontree.Node
	message string
}

func misfitsOf(code string) finder {
	return func(p *policy, r *report) {
		for _, m := range p.misfits() {
			r.atValue(m.entry, when(m.code == code, m.message))
		}
	}
}

// findMisfits passes over an action that another statement gives a fitting resource.
// Consoles write a pair of statements, one for a bucket and one for its objects, and
// repeat some actions in both.
func (p *policy) findMisfits() (misfits []misfit) {
	type suspect struct {
		*statement
		index int
	}
	var suspects []suspect
	for i := range p.statements {
		s := &p.statements[i]
		t := p.targetsOf(s)
		if t == nil {
			continue
		}
		var unfit []int
		for j, a := range s.actions {
			if !t.fit(a) {
				unfit = append(unfit, j)
			}
		}
		for _, j := range unfit {
			// Long lists of actions often share a list of resources, and some idle there by design.
			a := s.actions[j]
			isJudgedAlone := a.service.Own || p.isStorage(a.service) || alwaysOnStar().MatchString(a.matches[0].Name)
			if isJudgedAlone || len(unfit) == len(s.actions) {
				suspects = append(suspects, suspect{s, j})
			}
		}
	}
	if suspects == nil {
		return nil
	}
	unfit := map[suspect]bool{}
	for _, s := range suspects {
		unfit[s] = true
	}
	type grant struct {
		deny           bool
		action, within string
	}
	grantOf := func(s suspect) grant {
		within := ""
		if len(s.Resource.Entries) > 0 {
			within, _, _ = strings.Cut(s.Resource.Entries[0].Text, "/")
		}
		return grant{s.Rule.Deny, p.bareAction(s.Action.Entries[s.index].Text), within}
	}
	served := map[grant]bool{}
	for i := range p.statements {
		for j := range p.statements[i].actions {
			if s := (suspect{&p.statements[i], j}); !unfit[s] && !s.Action.Not && !s.Resource.Not {
				served[grantOf(s)] = true
			}
		}
	}
	for _, s := range suspects {
		if g := grantOf(s); !served[g] && !served[grant{g.deny, g.action, "*"}] {
			misfits = append(misfits, p.describeMisfit(s.statement, s.index))
		}
	}
	return misfits
}

var listing = lazily(`(?i):list(objects(v2)?|objectversions|bucket(versions|multipartuploads)?)$`)

func (p *policy) describeMisfit(s *statement, index int) misfit {
	entry, known := s.Action.Entries[index], s.actions[index]
	a, first := known.matches[0], s.Resource.Entries[0].Text
	name, _ := p.split(first)
	inStorage := !known.service.Own && p.isStorage(known.service) &&
		name.service == known.service.Name && len(known.matches) == 1
	code := codeType
	reason := fmt.Sprintf("never acts on %s or any other resource here; it needs %s",
		words.Quote(first), showForms(known.service.Forms(a)))
	switch {
	case a.Resources[0] == vocab.NoResource:
		reason = "has no resource, so it never matches " + words.Quote(first) +
			`; give it a statement with the resource "*"`
	case inStorage && listing().MatchString(a.Name):
		code = codeListing
		reason = `acts on a bucket, and every resource here is an object; add the bucket, without "/"`
	case inStorage && slices.Contains(a.Resources, "object") && strings.HasPrefix(name.path, "accesspoint/"):
		code = codeObjects
		reason = "acts on objects, and an access point is not one; add " + words.Quote(first+"/object/*")
	case inStorage && slices.Contains(a.Resources, "object"):
		code = codeObjects
		reason = "acts on objects, and every resource here is a bucket; add " +
			words.Quote(strings.TrimSuffix(first, "/")+"/*")
	}
	return misfit{code, entry, about(entry.Text, reason)}
}

// cosListingOnBareBucket knows that COS asks about BUCKET/PREFIX when it lists a prefix.
func cosListingOnBareBucket(p *policy, s *statement, r *report) {
	demandsPrefix := func(c condition) bool {
		return c.Key.Name == "cos:prefix" && c.Op.Type == rule.Text && !c.Op.Negated &&
			!slices.ContainsFunc(c.Written.Values, isStars)
	}
	isWider := func(resource string) bool {
		name, _ := p.split(resource)
		return name.service != "cos" || !strings.HasSuffix(name.path, "/") || cosDirectory(name) != ""
	}
	if p.cloud != tencent || s.Resource.Node == nil || !slices.ContainsFunc(s.Conditions, demandsPrefix) ||
		s.Resource.Has(isWider) {
		return
	}
	r.atEntries(p, s.Action, func(p *policy, action string) string {
		return when(strings.HasPrefix(p.bareAction(action), "cos:GetBucket") &&
			slices.ContainsFunc(p.knownAction(action).matches, sendsPrefix),
			`is asked about "BUCKET-APPID/PREFIX" when it lists a prefix, and every resource here is a bare bucket; `+
				`end the resource in "/*"`)
	})
}

// ossListBucketsOnBucket knows that a list of all buckets is asked about no one bucket.
func ossListBucketsOnBucket(p *policy, r *report) {
	const action = "oss:ListBuckets"
	isWider := func(resource string) bool {
		name, _ := p.split(resource)
		return name.service != "oss" || strings.IndexAny(name.path+"*", "*?") == 0
	}
	if p.cloud != alibaba {
		return
	}
	var misplaced []*jsontree.Node
	for i := range p.statements {
		s := &p.statements[i]
		entry := s.Action.Find(func(text string) bool { return strings.EqualFold(text, action) })
		switch {
		case entry == nil || s.Action.Not || s.Resource.Node == nil:
		case s.Resource.Not || s.Resource.Has(isWider):
			return // this statement serves it
		default:
			misplaced = append(misplaced, entry)
		}
	}
	for _, entry := range misplaced {
		r.atValue(entry, about(entry.Text, `lists all of an account's buckets, and every resource here names one; `+
			`give it a statement with the resource "acs:oss:*:*:*"`))
	}
}

func sendsPrefix(a *vocab.Action) bool { return slices.Contains(a.Keys, "cos:prefix") }
