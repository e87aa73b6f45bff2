package objectstore

import (
	"bytes"
	"crypto/rand"
	"encoding/xml"
	"errors"
	"fmt"
	"net/http"

	"github.com/verdict/verdict/internal/words"
)

// An Error is a refusal as a store words it. All of it but Err goes to the client.
type Error struct {
	Status  int    // of HTTP
	Code    string // MalformedPolicy
	EC      string // OSS's finer code, if there is one
	Message string
	Err     error // the cause, if there is one
}

// Error returns the code and the message.
func (e *Error) Error() string { return e.Code + ": " + words.Printable(e.Message) }

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }

// ErrNoBucket is for [Config.Bucket] to return for a bucket that does not exist.
var ErrNoBucket error = &Error{Status: http.StatusNotFound, Code: "NoSuchBucket", Message: "The bucket does not exist."}

func badRequest(code, format string, args ...any) *Error {
	return &Error{Status: http.StatusBadRequest, Code: code, Message: fmt.Sprintf(format, args...)}
}

func invalid(format string, args ...any) *Error {
	return badRequest("InvalidArgument", format, args...)
}

func (s Store) accessDenied() *Error {
	denied := &Error{Status: http.StatusForbidden, Code: "AccessDenied", Message: "Access Denied"}
	if s == OSS {
		denied.Message = "You have no right to access this object because of bucket acl."
		denied.EC = "0003-00000001"
	}
	return denied
}

// WriteError answers r with the store's XML for the [*Error] in err. Any other error is a
// 500 that says nothing of it.
func (e Endpoint) WriteError(w http.ResponseWriter, r *http.Request, err error) {
	var refusal *Error
	if !errors.As(err, &refusal) || refusal == nil || refusal.Status < http.StatusMultipleChoices {
		refusal = &Error{Status: http.StatusInternalServerError, Code: "InternalError", Message: "Internal Error"}
	}
	idHeader := "x-amz-request-id"
	if p := protocols[e.Store]; p != nil {
		idHeader = p.HeaderPrefix + "request-id"
	}
	id := w.Header().Get(idHeader)
	if id == "" {
		id = rand.Text()
	}

	members := []string{"Code", refusal.Code, "Message", refusal.Message}
	switch e.Store {
	case OSS:
		members = append(members, "RequestId", id, "HostId", r.Host, "EC", refusal.EC)
	case COS:
		members = append(members, "Resource", r.Host+r.URL.Path, "RequestId", id, "TraceId", id)
	default:
		members = append(members, "RequestId", id, "HostId", id)
	}
	body := bytes.NewBufferString(xml.Header)
	writeElement(body, "Error", members...)

	w.Header().Set(idHeader, id)
	w.Header().Set("Content-Type", "application/xml")
	w.WriteHeader(refusal.Status)
	if r.Method != http.MethodHead {
		_, _ = w.Write(body.Bytes()) // a client that has gone needs no answer
	}
}

// writeElement takes the name and then the text of each child, and leaves out empty ones.
func writeElement(out *bytes.Buffer, name string, children ...string) {
	out.WriteString("<" + name + ">")
	for i := 0; i < len(children); i += 2 {
		if child, text := children[i], children[i+1]; text != "" {
			out.WriteString("<" + child + ">")
			_ = xml.EscapeText(out, []byte(text)) // a buffer does not fail
			out.WriteString("</" + child + ">")
		}
	}
	out.WriteString("</" + name + ">")
}
