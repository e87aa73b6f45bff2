package iac

import (
	"slices"
	"strconv"
	"strings"

	"github.com/verdict/verdict/cmd/verdict/internal/iac/located"
	"github.com/verdict/verdict/cmd/verdict/internal/iac/template"
	"github.com/verdict/verdict/internal/words"
)

// SplitName takes FILE#ADDRESS apart. Either may hold a "#", so the file is the
// longest part that exists; exists is given each part to try.
func SplitName(name string, exists func(file string) bool) (file, address string, ok bool) {
	if exists(name) {
		return name, "", false
	}
	for i := strings.LastIndexByte(name, '#'); i >= 0; i = strings.LastIndexByte(name[:i], '#') {
		if exists(name[:i]) {
			return name[:i], name[i+1:], true
		}
	}
	return name, "", false
}

// CodeAmbiguous is the code of the error for a name that fits several policies.
const CodeAmbiguous = "ambiguous-address"

// beforePrefix starts the address of a policy as it is before a plan is applied.
const beforePrefix = "before:"

// One returns the policy at an address, which may be cut short as long as it fits
// only one. The empty address is for a file that holds one policy.
func (f *Found) One(address string) (*Policy, error) {
	policies := f.Policies
	if rest, ok := strings.CutPrefix(address, beforePrefix); ok && f.Before != nil {
		policies, address = f.Before, rest
	}
	for _, fits := range []func(*Policy) bool{
		func(p *Policy) bool { return p.Address == address },
		func(p *Policy) bool { return p.alsoGoesBy(address) },
		func(p *Policy) bool { return address == "" && !p.fragment },
		func(*Policy) bool { return address == "" },
	} {
		switch found := slices.DeleteFunc(slices.Clone(policies), func(p *Policy) bool { return !fits(p) }); {
		case len(found) == 1 && (address != "" || len(f.Skipped) == 0):
			return found[0], nil
		case len(found) > 0:
			return nil, fileError(f.File, CodeAmbiguous,
				"name one policy as FILE#ADDRESS; there could be more than one here: %s", words.SomePlain(addressesOf(found)))
		}
	}
	if len(policies) == 0 {
		return nil, fileError(f.File, "no-policy", "the file holds no policy")
	}
	advice := "the file has " + words.SomePlain(addressesOf(policies))
	if closest, ok := words.Closest(address, addressesOf(policies)); ok {
		advice = "did you mean " + closest + "?"
	}
	return nil, fileError(f.File, "no-policy", "there is no policy at %s; %s", words.Quote(address), advice)
}

// alsoGoesBy accepts the start of the address, the address with the policy's
// attribute, and the end of an ARN.
func (p *Policy) alsoGoesBy(address string) bool {
	if rest, ok := strings.CutPrefix(p.Address, address); ok {
		return address != "" && strings.IndexAny(rest, ".[/") == 0
	}
	if attribute, ok := strings.CutPrefix(address, p.Address+"."); ok {
		return slices.Contains(strings.Split(p.Key, "|"), attribute)
	}
	isEnd := strings.HasSuffix(p.Address, ":"+address) || strings.HasSuffix(p.Address, "/"+address)
	return isEnd && strings.HasPrefix(p.Address, "arn:")
}

func addressesOf(policies []*Policy) (addresses []string) {
	for _, p := range policies {
		addresses = append(addresses, p.Address)
	}
	return addresses
}

// IsPointer reports whether an address is a JSON pointer.
func IsPointer(address string) bool { return strings.HasPrefix(address, "/") }

// Point returns the policy at a JSON pointer (RFC 6901), in a JSON or YAML file.
func (r *Reader) Point(f *File, pointer string) (*Policy, error) {
	var tokens []string
	for token := range strings.SplitSeq(pointer[1:], "/") {
		tokens = append(tokens, strings.NewReplacer("~1", "/", "~0", "~").Replace(token))
	}
	follow := r.pointInJSON
	if f.Format == YAMLFormat || f.Format == TemplateFormat {
		follow = r.pointInTree
	}
	document, err := follow(f, tokens)
	if err != nil {
		return nil, err
	}
	// What is no policy goes no further, since a parser's message might quote a secret.
	document = urlDecoded(document)
	switch {
	case document.Kind == located.Absent:
		return nil, fileError(f.Name, "no-policy", "there is nothing at %s", words.Quote(pointer))
	case document.Kind != located.Unknown && !hasStatements(document):
		return nil, fileError(f.Name, "no-policy",
			`what is at %s is not a policy: it has no "Statement"`, words.Quote(pointer))
	}
	return standalone(f.Name, pointer, document), nil
}

func (r *Reader) pointInJSON(f *File, tokens []string) (located.Value, error) {
	var w walk
	c := f.open(&w)
	for _, token := range tokens {
		switch c.Kind() {
		case located.Object:
			c = w.object(c)[token]
		case located.List:
			c = itemAt(w.list(c), token)
		default:
			c = located.Cursor{}
		}
	}
	switch c.Kind() {
	case located.Absent:
		return located.Value{}, w.err()
	case located.String:
		return c.Document(), w.err()
	}
	v := w.value(c)
	return v, w.err()
}

func (r *Reader) pointInTree(f *File, tokens []string) (located.Value, error) {
	root, err := f.root()
	if err != nil {
		return root, err
	}
	v := root
	for _, token := range tokens {
		if v.Kind == located.List {
			v = itemAt(v.Items, token)
		} else {
			v = v.Get(token)
		}
	}
	t := template.New(root, r.Vars, r.use)
	v = t.Resolve(v)
	if t.Err() != nil {
		return v, t.Err().Problems()
	}
	return v, nil
}

func itemAt[T any](items []T, token string) (item T) {
	if i, err := strconv.Atoi(token); err == nil && i >= 0 && i < len(items) && strconv.Itoa(i) == token {
		return items[i]
	}
	return item
}
