package authzen

import (
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/value"
)

// SearchSubjectPath is the path that the specification gives.
const SearchSubjectPath = "/access/v1/search/subject"

// ownerKey has the id of the account that the resource belongs to.
const ownerKey = resourcePrefix + "account"

// live returns what decides a request. An account knows its callers as TYPE/ID.
func (p Policies) live(request verdict.Request) (verdict.Evaluator, error) {
	if p.Account == nil {
		return p.Live, nil
	}
	var resource account.Resource
	for key, owner := range request.Context {
		if !value.EqualFold(key, ownerKey) {
			continue
		}
		if resource.Owner != "" { // the order of a map would choose between them
			return nil, fmt.Errorf("%s is given twice, in different letter case", ownerKey)
		}
		if resource.Owner, _ = owner.(string); resource.Owner == "" {
			return nil, fmt.Errorf("%s must be the id of an account", ownerKey)
		}
	}
	kind, _ := request.Context[subjectTypeKey].(string)
	id, _ := request.Context[subjectIDKey].(string)
	return p.Account.Caller(kind + "/" + id).On(resource), nil
}

func isUnknownCaller(err error) bool {
	var known *verdict.DecisionError
	return errors.As(err, &known) && known.Cause == account.UnknownCaller
}

// SearchSubject answers a POST to [SearchSubjectPath] with the account's users, or its roles,
// that are allowed. It decides no access, so it records nothing.
func (a API) SearchSubject(w http.ResponseWriter, r *http.Request) { a.serve(w, r, a.searchSubject) }

type typedID struct {
	Type string `json:"type"`
	ID   string `json:"id"`
}

func (a API) searchSubject(out []byte, t *ticket, body *jsontree.Node) ([]byte, error) {
	q := question{}.with(body)
	if q.subject != nil { // the specification has a search ignore the subject's id
		anyone := *q.subject
		anyone.Items = append([]jsontree.Node{{Kind: jsontree.String, Name: "id", Text: "*"}}, anyone.Items...)
		q.subject = &anyone
	}
	request, at, err := a.readSearch(q, body)
	if err != nil {
		return nil, err
	}
	ctx, cancel := t.work()
	defer cancel()
	policies := a.Policies(t.Request)
	if _, err := policies.searchable(request); err != nil {
		return nil, err
	}
	kind, _ := request.Context[subjectTypeKey].(string)
	var allowed []string
	for _, name := range policies.Account.Callers() {
		id, isOfKind := strings.CutPrefix(name, kind+"/")
		if !isOfKind {
			continue
		}
		if ctx.Err() != nil {
			return nil, errTooSlow
		}
		request.Context[subjectIDKey] = id
		if policies.judge(request).Decision.Allowed() {
			allowed = append(allowed, id)
		}
	}
	return appendPage(out, at, allowed, func(id string) typedID { return typedID{kind, id} })
}
