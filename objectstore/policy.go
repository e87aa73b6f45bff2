package objectstore

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/storage"
	"github.com/verdict/verdict/internal/value"
)

// ParseBucketPolicy reads a policy that is put on a bucket, and refuses what the store's
// cloud would, with an [*Error] that has the cloud's code. It cannot know whether a principal
// exists. Like [verdict.Parse], it also refuses a value that its operator cannot read.
func ParseBucketPolicy(s Store, bucket string, text []byte) (*verdict.Policy, error) {
	return Endpoint{Store: s}.ParseBucketPolicy(bucket, text)
}

// ParseBucketPolicy is the function of that name, with regard to e.PlainNames.
func (e Endpoint) ParseBucketPolicy(bucket string, text []byte) (*verdict.Policy, error) {
	p, err := e.Store.protocol()
	if err != nil {
		return nil, err
	}
	if err := p.checkBucket(bucket); err != nil {
		return nil, err
	}
	if err := p.checkPolicyText(text); err != nil {
		return nil, err
	}
	policy, tree, err := inspect.Parse(text, []verdict.ParseOption{
		verdict.WithName(bucket), verdict.WithDialect(p.Dialect), verdict.WithKind(verdict.ResourcePolicy),
	})
	if err != nil {
		return nil, e.Store.syntaxError(text, err)
	}
	switch e.Store {
	case S3:
		err = s3Checker{bucket, e.PlainNames}.check(policy, &tree.Root)
	case OSS:
		err = checkOSS(policy, &tree.Root)
	}
	if err != nil {
		return nil, err
	}
	return policy, nil
}

// IsPublic reports whether a bucket's policy has an allow that neither names its callers
// nor is confined, by a condition, to a fixed account, network or narrow range of
// addresses. It follows the definitions of S3 and OSS, and for COS the stricter of the two.
// Actions, resources and denies do not count. A nil policy is not public.
func IsPublic(p *verdict.Policy) bool { return storage.IsPublic(p) }

func badPolicy(format string, args ...any) *Error {
	return badRequest("MalformedPolicy", format, args...)
}

// The last digit of the EC for each of OSS's refusals.
const (
	ossTooLarge   = 1
	ossBadVersion = 2
	ossLongField  = 3
	ossBadSyntax  = 5
	ossTwoStars   = 7
	ossNeedsVPC   = 8
)

func ossFault(fault int, format string, args ...any) *Error {
	refusal := badPolicy(format, args...)
	refusal.EC = fmt.Sprint("0030-0000000", fault)
	return refusal
}

func (p *protocol) checkPolicyText(text []byte) error {
	quota := p.Cloud().Storage.BucketQuota
	if p.Store == storage.S3 {
		var compact bytes.Buffer
		if !bytes.HasPrefix(text, []byte("{")) || json.Compact(&compact, text) != nil {
			return badPolicy("Policies must be valid JSON and the first byte must be '{'")
		}
		if compact.Len() > quota {
			return badPolicy("Normalized policy document exceeds the maximum allowed size of %d bytes", quota)
		}
		return nil
	}
	const tooLarge = "The policy has more than %d bytes"
	switch {
	case len(text) <= quota:
		return nil
	case p.Store == storage.OSS:
		return ossFault(ossTooLarge, tooLarge, quota)
	}
	return badPolicy(tooLarge, quota)
}

// syntaxError words the first of the parser's problems.
func (s Store) syntaxError(text []byte, err error) *Error {
	refusal := &Error{Status: http.StatusBadRequest, Code: "MalformedPolicy", Message: err.Error()}
	var problems verdict.Problems
	if errors.As(err, &problems) {
		refusal.Message = problems[0].Error()
	}
	switch s {
	case S3:
		if field := missingS3Field(text); field != "" {
			refusal.Message = "Missing required field " + field
		}
	case OSS:
		var document struct{ Version any }
		fault := ossBadSyntax
		if json.Unmarshal(text, &document) == nil && document.Version != "1" {
			fault = ossBadVersion
		}
		refusal = ossFault(fault, "%s", refusal.Message)
	}
	refusal.Err = err
	return refusal
}

func checkOSS(policy *verdict.Policy, root *jsontree.Node) error {
	for _, s := range policy.Statements {
		tests := func(key string) bool {
			return slices.ContainsFunc(s.Conditions, func(c verdict.Condition) bool { return value.EqualFold(c.Key, key) })
		}
		if tests("acs:SourceIp") && !tests("acs:SourceVpc") {
			return ossFault(ossNeedsVPC, "A statement that tests acs:SourceIp must test acs:SourceVpc too")
		}
	}
	return checkOSSTexts(root)
}

func checkOSSTexts(n *jsontree.Node) error {
	const maxFieldBytes = 4095
	switch {
	case max(len(n.Text), len(n.Name)) > maxFieldBytes:
		return ossFault(ossLongField, "A field has more than %d bytes", maxFieldBytes)
	case strings.Contains(n.Text, "**"):
		return ossFault(ossTwoStars, "%.200q has two * in a row", n.Text)
	}
	for i := range n.Items {
		if err := checkOSSTexts(&n.Items[i]); err != nil {
			return err
		}
	}
	return nil
}
