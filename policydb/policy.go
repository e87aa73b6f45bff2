package policydb

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/verdict/verdict/internal/words"
)

const (
	maxNameSize       = 255 // bytes, of a set or a policy
	maxAttachmentSize = 1 << 20
	maxPolicies       = 100_000 // in a set
)

// A Policy is a document as it is stored, with the callers that it counts for.
// Exactly one of AttachedTo and Everyone must be set.
type Policy struct {
	// Name is 1 to 255 bytes of UTF-8 without control characters, as the name of
	// a set is. Names are compared byte for byte.
	Name string

	// Text is the document. It is kept byte for byte.
	Text []byte

	// AttachedTo is as in [verdict.Policy], but nil never means everyone. An
	// empty list attaches the policy to nobody.
	AttachedTo []string

	// Everyone makes the policy count for every caller.
	Everyone bool
}

func checkName(of, name string) error {
	var fault string
	switch {
	case name == "":
		fault = "is empty"
	case len(name) > maxNameSize:
		fault = fmt.Sprintf("is over %d bytes", maxNameSize)
	case !utf8.ValidString(name):
		fault = "is not UTF-8"
	case strings.ContainsFunc(name, unicode.IsControl):
		fault = "has a control character"
	default:
		return nil
	}
	return fmt.Errorf("%w: the %s name %s %s", ErrInvalid, of, words.Quote(name), fault)
}

// A row is a policy in verdict_policies.
type row struct {
	name       string
	attachedTo string // as in attachments.json: "*", or a list of names
	text       []byte
}

const everyone = `"*"`

func (p Policy) row() (row, error) {
	if err := checkName("policy", p.Name); err != nil {
		return row{}, err
	}
	r := row{name: p.Name, attachedTo: everyone, text: p.Text}
	if !p.Everyone {
		list, _ := json.Marshal(p.AttachedTo) // strings always can be
		r.attachedTo = string(list)
	}
	fault := p.attachmentFault()
	if len(r.attachedTo) > maxAttachmentSize {
		fault = fmt.Sprintf("is attached to over %d bytes of names; attach it to a group", maxAttachmentSize)
	}
	if fault != "" {
		return row{}, fmt.Errorf("%w: the policy %q %s", ErrInvalid, p.Name, fault)
	}
	return r, nil
}

func (p Policy) attachmentFault() string {
	switch {
	case p.Everyone && p.AttachedTo != nil:
		return "is attached both to everyone and to a list of names"
	case !p.Everyone && p.AttachedTo == nil:
		return "has no attachment; set AttachedTo or Everyone"
	}
	for _, name := range p.AttachedTo {
		switch {
		case name == "":
			return "is attached to an empty name"
		case name == "*":
			return `is attached to the name "*", which is nobody, since names are compared exactly; attach it to everyone instead`
		case !utf8.ValidString(name):
			return "is attached to a name that is not UTF-8: " + words.Quote(name)
		}
	}
	return ""
}

func (r row) policy() (Policy, error) {
	p := Policy{Name: r.name, Text: r.text, Everyone: r.attachedTo == everyone}
	if p.Everyone {
		return p, nil
	}
	return p, json.Unmarshal([]byte(r.attachedTo), &p.AttachedTo)
}

// size is as the grammars' rowSize.
func (r row) size() int { return len(r.text) + len(r.attachedTo) }

const checksumSize = 32 // hexadecimal digits

// checksum is part of the stored format.
func (r row) checksum() string {
	h := sha256.New()
	fmt.Fprintf(h, "%s\x00%s\x00", r.name, r.attachedTo)
	h.Write(r.text)
	return hex.EncodeToString(h.Sum(nil)[:checksumSize/2])
}
