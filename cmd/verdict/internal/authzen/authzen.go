// Package authzen serves the evaluation calls and two searches of the OpenID
// AuthZEN Authorization API 1.0. It leaves routing and authentication to its user.
package authzen

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"strings"
	"sync"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/catalog"
	"github.com/verdict/verdict/gateway"
	"github.com/verdict/verdict/internal/jsontree"
)

// The paths that the specification gives.
const (
	EvaluationPath    = "/access/v1/evaluation"
	EvaluationsPath   = "/access/v1/evaluations"
	ConfigurationPath = "/.well-known/authzen-configuration"
)

// The limits on one call.
const (
	MaxBody   = 1 << 20 // bytes
	MaxValues = 100_000 // as [jsontree.CountValues] has them
	MaxDepth  = 32      // lists and objects inside one another
	MaxBatch  = 1000    // items

	// MaxExpanded bounds a call with its dotted keys written out, and a batch's
	// defaults in every item, which is what the work depends on.
	MaxExpanded = 8 << 20
)

// An API answers calls. It is safe for concurrent use.
type API struct {
	// Policies is asked once for each call, so that a batch sees one set.
	Policies func(*http.Request) Policies

	// Capacity is required.
	Capacity *Capacity

	// Catalog has the actions that a search tries. Nil has the clouds' alone.
	Catalog *catalog.Catalog

	// TypedIDs names subjects and resources TYPE/ID, and not by their ids alone.
	TypedIDs bool

	// ReportOnly answers true whatever the decision. A malformed call still fails.
	ReportOnly bool

	// Record is told of every decision, those on unusable items included.
	Record func(*http.Request, gateway.Result)
}

// Policies judge one call.
type Policies struct {
	Live   verdict.Evaluator
	Shadow verdict.Evaluator // may be nil; its decisions are only recorded

	Account *account.Directory // if not nil, its callers decide in place of Live
}

// Evaluation answers a POST to [EvaluationPath].
func (a API) Evaluation(w http.ResponseWriter, r *http.Request) { a.serve(w, r, a.single) }

// Evaluations answers a POST to [EvaluationsPath].
func (a API) Evaluations(w http.ResponseWriter, r *http.Request) { a.serve(w, r, a.batch) }

// Configuration writes the well-known document of the server at base.
func Configuration(w http.ResponseWriter, base string, hasAccount bool) {
	root := strings.TrimSuffix(base, "/")
	members := map[string]string{
		"policy_decision_point":       base,
		"access_evaluation_endpoint":  root + EvaluationPath,
		"access_evaluations_endpoint": root + EvaluationsPath,
		"search_action_endpoint":      root + SearchActionPath,
	}
	if hasAccount {
		members["search_subject_endpoint"] = root + SearchSubjectPath
	}
	document, _ := json.Marshal(members) // strings cannot fail
	writeJSON(w, document)
}

// A tooLarge is answered 413. Any other error of the caller's is a 400.
type tooLarge string

func (e tooLarge) Error() string { return string(e) }

var (
	errBodyTooLarge  = tooLarge(fmt.Sprintf("the body is over the limit of %d bytes", MaxBody))
	errTooManyValues = tooLarge(fmt.Sprintf("the body is over the limit of %d values", MaxValues))
	errExpandsTooFar = tooLarge(fmt.Sprintf("with its dotted keys and its defaults written out, the call is over the limit of %d bytes", MaxExpanded))
)

// An answerer appends the answer to a call's body to out.
type answerer func(out []byte, t *ticket, body *jsontree.Node) ([]byte, error)

var buffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

func (a API) serve(w http.ResponseWriter, r *http.Request, answer answerer) {
	const maxKept = 64 << 10
	buffer := buffers.Get().(*bytes.Buffer)
	defer func() {
		if buffer.Reset(); buffer.Cap() <= maxKept {
			buffers.Put(buffer)
		}
	}()
	t := &ticket{Request: r, capacity: a.Capacity}
	defer t.leave()
	if err := t.receive(w, buffer); err != nil {
		w.Header().Set("Connection", "close") // or net/http would wait for the rest of the body
		refuse(w, err)
		return
	}
	out, err := t.answer(buffer, answer)
	t.leave() // a caller may be slow to read
	if err != nil {
		refuse(w, err)
		return
	}
	writeJSON(w, out)
}

func (t *ticket) answer(received *bytes.Buffer, answer answerer) ([]byte, error) {
	if err := t.enter(t.capacity.calls); err != nil {
		return nil, err
	}
	body, err := readBody(received.Bytes())
	if err != nil {
		return nil, err
	}
	return answer(received.AvailableBuffer(), t, body)
}

// receive counts a call as large once that much has come, whatever its header says.
func (t *ticket) receive(w http.ResponseWriter, into *bytes.Buffer) error {
	if !isJSON(t.Header.Get("Content-Type")) {
		return errors.New("the Content-Type must be application/json")
	}
	if t.ContentLength > MaxBody {
		return errBodyTooLarge
	}
	body := http.MaxBytesReader(w, t.Body, MaxBody)
	size, err := into.ReadFrom(io.LimitReader(body, LargeCall+1))
	if err == nil && size > LargeCall {
		if err := t.grow(size); err != nil {
			t.leave()
			_, _ = io.Copy(io.Discard, body) // a caller that is still sending might miss the answer
			return err
		}
		_, err = into.ReadFrom(body)
	}
	switch {
	case err == nil:
		return nil
	case errors.As(err, new(*http.MaxBytesError)):
		return errBodyTooLarge
	}
	return fmt.Errorf("the body did not arrive whole: %w", err)
}

func isJSON(contentType string) bool {
	if contentType == "application/json" {
		return true
	}
	media, _, err := mime.ParseMediaType(contentType)
	return err == nil && media == "application/json"
}

func readBody(data []byte) (*jsontree.Node, error) {
	if len(data) > MaxValues && jsontree.CountValues(data) > MaxValues {
		return nil, errTooManyValues
	}
	doc, faults := jsontree.Read(data, MaxDepth)
	switch {
	case len(faults) > 0:
		line, column := doc.Locate(faults[0].Offset)
		return nil, fmt.Errorf("line %d, column %d: %s", line, column, faults[0].Message)
	case doc.Text != string(data):
		return nil, errors.New("the body must be UTF-8 without a byte-order mark")
	case doc.Root.Kind != jsontree.Object:
		return nil, wrongKind("the body", &doc.Root, jsontree.Object)
	}
	return &doc.Root, nil
}

func refuse(w http.ResponseWriter, err error) {
	status := http.StatusBadRequest
	if errors.As(err, new(tooLarge)) {
		status = http.StatusRequestEntityTooLarge
	} else if errors.As(err, new(unavailable)) {
		status = http.StatusServiceUnavailable
	}
	if errors.Is(err, errBusy) {
		w.Header().Set("Retry-After", "1")
	}
	http.Error(w, err.Error(), status)
}

func writeJSON(w http.ResponseWriter, document []byte) {
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write(append(document, '\n')) // a caller that has gone needs no answer
}
