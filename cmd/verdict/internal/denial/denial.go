// Package denial makes a request of the message with which a cloud has refused a call.
package denial

import (
	"errors"
	"regexp"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/jsontree"
)

// A Denial is what a message says. Any part may be empty.
type Denial struct {
	Dialect verdict.Dialect
	verdict.Request

	Caller string // "user/NAME" or "role/NAME"
	UserID string // in place of Caller

	Outcome string // "explicit_deny" or "implicit_deny"
	Blamed  string // the kind of policy, or the policies, that it names as the cause

	Notes []string // on how it was read
}

// readers each return nil for a message of another form.
var readers = []func(text string) (*Denial, error){readAWS, readTencent, readCOS, readAlibaba}

// unescape undoes what JSON and logs do to a message. Its quotes then stand as in plain JSON.
var unescape = strings.NewReplacer(
	`\n`, "\n", `\r`, "", `\"`, `"`, `\/`, "/", `\u0026`, "&", `\u0027`, "'", "&quot;", `"`, "\u00a0", " ")

// Read reads one message, whatever a command line or an SDK has put around it.
func Read(data []byte) (*Denial, error) {
	text, fault := jsontree.DecodeText(data)
	if fault != nil {
		return nil, errors.New(fault.Message)
	}
	for _, read := range readers {
		if d, err := read(text); d != nil || err != nil {
			return d, err
		}
	}
	return nil, errors.New("this is not a message of denial that names an action or a resource; docs/denied.md lists the forms")
}

var errSeveral = errors.New("this has the messages of several denials; give one at a time")

// only returns the groups of the one match of a pattern, which may be repeated, or nil.
func only(pattern *regexp.Regexp, text string) ([]string, error) {
	matches := pattern.FindAllStringSubmatch(text, -1)
	for _, m := range matches {
		if m[0] != matches[0][0] {
			return nil, errSeveral
		}
	}
	if matches == nil {
		return nil, nil
	}
	return matches[0], nil
}

// first returns the first group of the first match of a pattern, or "".
func first(pattern *regexp.Regexp, text string) string {
	if m := pattern.FindStringSubmatch(text); m != nil {
		return m[1]
	}
	return ""
}
