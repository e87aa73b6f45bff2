// Package dialect knows each cloud's policy language. A [Checker] says what is wrong
// with the strings of a policy, and a [Lowerer] turns sound ones into neutral rules.
//
// A cloud is one file: a [Dialect] whose fields are the cells in which the
// clouds differ, what the tools know of it, and the few functions that read its names
// and order its layers.
package dialect

import (
	"slices"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/value"
)

// A Dialect is one cloud's policy language. It is never changed.
type Dialect struct {
	Name  string // for options and flags
	Title string // for messages

	Versions       []string
	NumberVersion  bool   // the version may be written as a number
	ImpliedVersion string // of a document that has none, when the dialect is pinned

	// SharedVersion is a version that the cloud writes, but that selects another cloud
	// unless this one is pinned. A policy then gets the first of Versions, such as
	// "name/1", so that it keeps its cloud wherever it is stored.
	SharedVersion string

	QuotaInBytes bool // the size quota counts bytes, not characters

	// The members that exist, in canonical order.
	PolicyMembers, StatementMembers []Member
	LowerCase                       bool // members and effects are written in lower case

	ResourceRequired   bool // even beside a principal
	EmptyConditionList bool // "condition": [] is no condition
	EmptyConditions    bool // an operator may have no keys, and a key no values
	FoldKeys           bool // condition keys ignore ASCII case

	PrincipalKeys      []string // in canonical spelling and order
	BareNames          bool     // a bare principal may be more than "*"
	BareList           bool     // a bare principal may be a list
	EmptyPrincipalList bool     // [] is every caller
	PrincipalPatterns  bool     // a caller's name may have wildcards

	Layers Layers

	// What the tools know of the cloud.
	Actions    ActionNames
	Resources  ResourceNames
	Identities Identities
	Storage    Storage
	KeyPrefix  string   // of the keys that belong to no service, in lower case
	Keys       Keys     // as the cloud documents them
	LikelyKeys Keys     // others that policies use, and a gateway sets too
	Services   []string // a few that are surely the cloud's, for a program without the catalogues

	TypePrefixes []string // of its types of resource in Terraform and in templates

	FamousServices []string          // no user would take their names, though their catalogues are sparse
	Products       map[string]string // the service of each product that is often written in its place

	// Each of these lowers one entry, which has been checked.
	action, resource  func(l *Lowerer, entry string)
	principal, spared entryReader // spared is for NotPrincipal

	// These refuse an entry. Without one, any text will do.
	checkAction   func(entry string, sets *ActionSets) error
	checkResource func(entry string, variables variableReader) error

	everyoneKeys []string // without PrincipalPatterns, "*" may stand alone under these keys; "" is the bare form

	operators     operatorTable
	likeWildcards wildcards
	blankIsNull   bool // the null operator takes "" for no value
	dates         value.DateForm
	starBlocks    bool                      // an address may be * or end in .*
	requestKeys   map[string]rule.Source    // keys that do not come from the context
	variables     map[string]variableReader // by version; nil if there are none
}

// All returns every dialect.
func All() []*Dialect { return []*Dialect{&alibaba, &tencent, &jdcloud, &aws} }

// ByVersion returns the dialect that version selects, or nil.
func ByVersion(version string) *Dialect {
	for _, d := range All() {
		if slices.Contains(d.Versions, version) {
			return d
		}
	}
	return nil
}

// Select returns the version of a policy that is pinned to d, and whose document has
// this one. A nil d pins nothing.
func (d *Dialect) Select(written string) string {
	if d != nil && written != "" && written == d.SharedVersion {
		return d.Versions[0]
	}
	return written
}

// ByName returns the dialect of that name, or nil.
func ByName(name string) *Dialect {
	for _, d := range All() {
		if d.Name == name {
			return d
		}
	}
	return nil
}

// Names returns the name of every dialect.
func Names() (names []string) {
	for _, d := range All() {
		names = append(names, d.Name)
	}
	return names
}

// A Member is a member of a policy or a statement, in its capitalised spelling.
type Member string

// The members of all dialects.
const (
	Version      Member = "Version"
	ID           Member = "Id"
	Statements   Member = "Statement"
	Sid          Member = "Sid"
	Effect       Member = "Effect"
	Principal    Member = "Principal"
	NotPrincipal Member = "NotPrincipal"
	Action       Member = "Action"
	NotAction    Member = "NotAction"
	Resource     Member = "Resource"
	NotResource  Member = "NotResource"
	Conditions   Member = "Condition"
)

// The effects, in their capitalised spelling.
const (
	Allow = "Allow"
	Deny  = "Deny"
)

// Spell returns a member or an effect in the dialect's own letter case.
func (d *Dialect) Spell(word Member) string {
	if d.LowerCase {
		return value.Lower(string(word))
	}
	return string(word)
}

// SpellAll spells each of words.
func (d *Dialect) SpellAll(words ...Member) []string {
	spelt := make([]string, len(words))
	for i, word := range words {
		spelt[i] = d.Spell(word)
	}
	return spelt
}

// Find returns the one of known that name spells, in any letter case.
func Find[Word ~string](known []Word, name string) (Word, bool) {
	for _, word := range known {
		if value.EqualFold(string(word), name) {
			return word, true
		}
	}
	return "", false
}
