package envelope

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/words"
)

// places are the JSON pointers at which the clouds put a policy.
var places = []string{
	// Alibaba Cloud
	"/DefaultPolicyVersion/PolicyDocument",
	"/PolicyVersion/PolicyDocument",
	"/Role/AssumeRolePolicyDocument", // AWS too

	// AWS
	"/PolicyVersion/Document",
	"/PolicyDocument",
	"/Policy", // the input of Tencent's STS too
	"/Policy/Content",
	"/Attributes/Policy", // SQS and SNS
	"/policyText",        // ECR

	// JD Cloud
	jdCurrent,
	jdDeprecated,
	"/result/roleInfo/assumeRolePolicyDocument",

	// Tencent Cloud, whose command line leaves out "Response"
	"/Response/PolicyDocument",
	"/Response/PolicyVersion/Document",
	"/Response/RoleInfo/PolicyDocument",
	"/RoleInfo/PolicyDocument",
	"/strategyInfo",
}

// One response may have both. The default edition is the one in force.
const (
	jdCurrent    = "/result/defaultPolicyEdition/policyDocument"
	jdDeprecated = "/result/policy/content"
)

// A candidate is a value that may be the policy.
type candidate struct {
	path []string
	node jsontree.Node
}

func (c candidate) pointer() string { return jsontree.PointerOf(c.path) }

// A search looks through all of an envelope, so that no second policy is passed
// over in silence.
type search struct {
	known    []candidate // at one of the places
	strays   []candidate // policies anywhere else
	response bool        // the envelope starts like one of the places
}

func searchIn(root jsontree.Node) *search {
	s := &search{}
	s.visitItems(root, nil, "")
	if slices.ContainsFunc(s.known, func(c candidate) bool { return strings.EqualFold(c.pointer(), jdCurrent) }) {
		s.known = slices.DeleteFunc(s.known, func(c candidate) bool { return strings.EqualFold(c.pointer(), jdDeprecated) })
	}
	return s
}

// visitItems searches the items of parent, which is at path. The pointer of parent
// is given only while it leads to one of the places.
func (s *search) visitItems(parent jsontree.Node, path []string, pointer string) {
	for i, n := range parent.Items {
		token := n.Name
		if parent.Kind == jsontree.Array {
			token = strconv.Itoa(i)
		}
		path := append(path, token)
		var at string
		if pointer != "" || len(path) == 1 {
			at = jsontree.Pointer(pointer, token)
		}
		isPlace, leadsOn := lookUp(at)
		s.response = s.response || isPlace || leadsOn
		switch {
		case isPlace && (looksLikePolicy(n) || n.Kind == jsontree.String && n.Text != "" || n.Kind == jsontree.Object && !leadsOn):
			s.known = append(s.known, candidate{slices.Clone(path), n})
		case looksLikePolicy(n):
			s.strays = append(s.strays, candidate{slices.Clone(path), n})
		case leadsOn:
			s.visitItems(n, path, at)
		default:
			s.visitItems(n, path, "")
		}
	}
}

// lookUp reports whether pointer is one of the places, and whether one is inside it.
func lookUp(pointer string) (isPlace, leadsOn bool) {
	for _, place := range places {
		if pointer != "" && len(pointer) <= len(place) && strings.EqualFold(place[:len(pointer)], pointer) {
			isPlace = isPlace || len(pointer) == len(place)
			leadsOn = leadsOn || strings.HasPrefix(place[len(pointer):], "/")
		}
	}
	return isPlace, leadsOn
}

// doubt returns the reason, if any, not to take the first known candidate.
func (s *search) doubt(doc *jsontree.Document) *jsontree.Fault {
	if len(s.known) == 0 {
		switch {
		case len(s.strays) > 0:
			message := fmt.Sprintf("this is neither a policy nor a known response of a cloud; if %s is the policy, give it alone", words.Quote(s.strays[0].pointer()))
			return &jsontree.Fault{Offset: s.strays[0].node.Offset, Code: CodeEmpty, Message: message}
		case s.response:
			const message = "this looks like a cloud's response, but it holds no policy document"
			return &jsontree.Fault{Offset: doc.Root.Offset, Code: CodeEmpty, Message: message}
		}
		return nil
	}
	first := s.known[0]
	for _, other := range slices.Concat(s.known[1:], s.strays) {
		if doc.Text[first.node.Offset:first.node.End] != doc.Text[other.node.Offset:other.node.End] {
			message := fmt.Sprintf("the response holds two policies, at %s and at %s; give one alone", words.Quote(first.pointer()), words.Quote(other.pointer()))
			return &jsontree.Fault{Offset: other.node.Offset, Code: CodeAmbiguous, Message: message}
		}
	}
	return nil
}

func hasStatements(n jsontree.Node) bool { return has(n, "Statement") }

func has(n jsontree.Node, name string) bool {
	return slices.ContainsFunc(n.Items, func(member jsontree.Node) bool { return strings.EqualFold(member.Name, name) })
}

func looksLikePolicy(n jsontree.Node) bool {
	if n.Kind != jsontree.String {
		return hasStatements(n)
	}
	isJSON := strings.HasPrefix(strings.TrimSpace(n.Text), "{") || isURLEncoded(n.Text)
	return isJSON && strings.Contains(strings.ToLower(n.Text), "statement")
}
