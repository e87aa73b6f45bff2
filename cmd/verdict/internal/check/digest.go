package check

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/verdict/verdict/internal/jsontree"
)

// A digest is stored in users' baselines, so what goes into it must not change.

// addDigests gives each finding in one document a digest of what it is about: its
// statement and the value that it points to. Their layout has no part in it, and nor
// has the message, which a later version may word otherwise. A finding that points to
// nothing has only its message to go by.
func addDigests(findings []Finding, root jsontree.Node) {
	perCode := map[string]int{}
	for _, f := range findings {
		perCode[f.Code]++
	}
	meanings := map[*jsontree.Node]string{}
	meaningOf := func(n *jsontree.Node) string {
		if meanings[n] != "" {
			return meanings[n]
		}
		depth := 1
		if n == &root {
			depth = 0
		}
		meanings[n] = meaning(n, depth)
		return meanings[n]
	}
	for i, f := range findings {
		statement, value := follow(&root, f.Pointer)
		switch {
		case perCode[f.Code] > maxListed && root.Kind != jsontree.Invalid:
			// The last of so many stands for others that are not listed, new ones too.
			findings[i].digest = digest(meaningOf(&root))
		case f.Pointer == "" || value == nil:
			findings[i].digest = digest(f.Message)
		case value.Kind == jsontree.Object || value.Kind == jsontree.Array || strings.EqualFold(value.Name, "effect"):
			findings[i].digest = digest(meaningOf(statement))
		default:
			findings[i].digest = digest(meaningOf(statement), value.Text)
		}
	}
}

// maxListed is how many findings with one code lint lists for a policy.
const maxListed = 100

// follow returns the value at a pointer, and its statement, or the root if it has none.
func follow(root *jsontree.Node, pointer string) (statement, value *jsontree.Node) {
	statement, value = root, root
	for _, token := range strings.Split(pointer, "/")[1:] {
		value = child(value, token)
		if value == nil {
			return nil, nil
		}
		inStatements := strings.HasPrefix(strings.ToLower(pointer), "/statement")
		if statement == root && inStatements && value.Kind == jsontree.Object {
			statement = value
		}
	}
	if value.Len() == 1 {
		value = value.At(0)
	}
	return statement, value
}

func child(n *jsontree.Node, token string) *jsontree.Node {
	i, err := strconv.Atoi(token)
	if n.Kind == jsontree.Object {
		i = slices.IndexFunc(n.Items, func(m jsontree.Node) bool { return jsontree.Pointer("", m.Name) == "/"+token })
	} else if err != nil {
		return nil
	}
	if i < 0 || i >= len(n.Items) {
		return nil
	}
	return &n.Items[i]
}

// meaning is a digest of a value without what a formatter may change: the order of
// members and items, a list of one, and the letter case of the language's own words.
// Depth is 0 for a policy and 1 for a statement.
func meaning(n *jsontree.Node, depth int) string {
	const deepestWord = 2 // an operator or a kind of principal; a condition key is deeper
	var parts []string
	switch {
	case n.Kind == jsontree.Array && len(n.Items) == 1:
		return meaning(&n.Items[0], depth)
	case n.Kind == jsontree.Array:
		for i := range n.Items {
			parts = append(parts, meaning(&n.Items[i], depth))
		}
	case n.Kind == jsontree.Object:
		for i := range n.Items {
			name := n.Items[i].Name
			if depth <= deepestWord {
				name = strings.ToLower(name)
			}
			parts = append(parts, digest(name, meaning(&n.Items[i], depth+1)))
		}
	case strings.EqualFold(n.Name, "effect"):
		return digest(strings.ToLower(n.Text))
	default:
		return digest(n.Text)
	}
	slices.Sort(parts)
	return digest(append(parts, "", "")...) // never one part, as a scalar has
}

const digestSize = 16

func digest(parts ...string) string {
	hash := sha256.New()
	for _, part := range parts {
		fmt.Fprintf(hash, "%d:%s", len(part), part)
	}
	return hex.EncodeToString(hash.Sum(nil)[:digestSize])
}
