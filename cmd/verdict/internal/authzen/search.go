package authzen

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/gateway"
	"github.com/verdict/verdict/internal/jsontree"
)

// SearchActionPath is the path that the specification gives.
const SearchActionPath = "/access/v1/search/action"

// MaxSearch bounds a search with its dotted keys written out. It is far below
// [MaxExpanded], since one search may decide thousands of requests.
const MaxSearch = 16 << 10

var (
	errSearchTooLarge = tooLarge(fmt.Sprintf("with its dotted keys written out, the search is over the limit of %d bytes", MaxSearch))
	errOtherSearch    = errors.New("page.token is not one that this search gave; repeat the first call with only the token added")
)

// SearchAction answers a POST to [SearchActionPath] with the actions that the live
// policies allow. It decides no access, so it records nothing.
func (a API) SearchAction(w http.ResponseWriter, r *http.Request) { a.serve(w, r, a.searchAction) }

// anyAction stands where a search has no action.
var anyAction = jsontree.Node{Kind: jsontree.Object, Items: []jsontree.Node{{Kind: jsontree.String, Name: "name", Text: "*"}}}

type namedAction struct {
	Name string `json:"name"`
}

func (a API) searchAction(out []byte, t *ticket, body *jsontree.Node) ([]byte, error) {
	q := question{}.with(body)
	q.action = &anyAction
	request, at, err := a.readSearch(q, body)
	if err != nil {
		return nil, err
	}
	ctx, cancel := t.work()
	defer cancel()
	policies, err := a.Policies(t.Request).searchable(request)
	if err != nil {
		return nil, err
	}
	actions, err := a.Catalog.AllowedContext(ctx, policies, request)
	if err != nil && !isUnknownCaller(err) {
		return nil, errTooSlow // searchable has found any other fault
	}
	return appendPage(out, at, actions, func(name string) namedAction { return namedAction{name} })
}

func (a API) readSearch(q question, body *jsontree.Node) (verdict.Request, cursor, error) {
	if q.size() > MaxSearch {
		return verdict.Request{}, cursor{}, errSearchTooLarge
	}
	request, err := q.request(a.TypedIDs)
	if err != nil {
		return request, cursor{}, err
	}
	at, err := readPage(member(body, "page"), request)
	return request, at, err
}

// searchable returns what decides a request, unless it has a fault that denies everything,
// for which an empty list would be a wrong answer.
func (p Policies) searchable(request verdict.Request) (verdict.Evaluator, error) {
	live, err := p.live(request)
	if err != nil {
		return nil, err
	}
	err = live.Evaluate(request).Err
	var known *verdict.DecisionError
	switch {
	case errors.As(err, &known) && known.Key != "":
		return live, nil // only the statements that ask about that key are in doubt
	case isUnknownCaller(err):
		return live, nil // who may do nothing
	case known != nil || errors.Is(err, gateway.ErrUnavailable):
		return nil, errUnavailable
	}
	return live, err
}

type searchAnswer[Result any] struct {
	Page struct {
		NextToken string `json:"next_token"`
		Count     int    `json:"count"`
		Total     int    `json:"total"`
	} `json:"page"`
	Results []Result `json:"results"`
}

// appendPage appends the page of names, which are in order, that starts at the cursor.
func appendPage[Result any](out []byte, at cursor, names []string, result func(string) Result) ([]byte, error) {
	start, _ := slices.BinarySearch(names, at.From)
	shown := names[start:]
	answer := searchAnswer[Result]{Results: []Result{}}
	if at.Limit != noLimit && len(shown) > at.Limit {
		shown, at.From = shown[:at.Limit], shown[at.Limit]
		answer.Page.NextToken = at.token()
	}
	answer.Page.Count, answer.Page.Total = len(shown), len(names)
	for _, name := range shown {
		answer.Results = append(answer.Results, result(name))
	}
	text, err := json.Marshal(answer)
	return append(out, text...), err
}

// A cursor is a place in the results of one search. It holds a name and not a
// number, so that a reload between two pages repeats and skips nothing that stays.
type cursor struct {
	Search []byte // a hash
	Limit  int
	From   string
}

const noLimit = -1

func (c cursor) token() string {
	text, _ := json.Marshal(c) // these types cannot fail
	return base64.RawURLEncoding.EncodeToString(text)
}

func readPage(page *jsontree.Node, request verdict.Request) (cursor, error) {
	text, _ := json.Marshal(request) // it came from JSON
	hash := sha256.Sum256(text)
	first := cursor{Search: hash[:8], Limit: noLimit}
	if page != nil && page.Kind != jsontree.Object {
		return first, wrongKind("page", page, jsontree.Object)
	}
	if n := member(page, "limit"); n != nil {
		limit, err := strconv.ParseUint(n.Text, 10, 31)
		if n.Kind != jsontree.Number || err != nil && !errors.Is(err, strconv.ErrRange) {
			return first, errors.New("page.limit must be a whole number that is not negative")
		}
		first.Limit = int(limit)
	}
	token := member(page, "token")
	switch {
	case token != nil && token.Kind != jsontree.String:
		return first, wrongKind("page.token", token, jsontree.String)
	case token == nil || token.Text == "":
		return first, nil
	}
	var next cursor
	text, err := base64.RawURLEncoding.DecodeString(token.Text)
	if err != nil || json.Unmarshal(text, &next) != nil || !slices.Equal(next.Search, first.Search) ||
		next.Limit < 0 || first.Limit != noLimit && first.Limit != next.Limit {
		return first, errOtherSearch
	}
	return next, nil
}
