package diff

import (
	"slices"
	"strings"

	"github.com/verdict/verdict"
)

// A Setting is what an example assumes of the layers around a resource policy.
// A layer that is in neither list is not attached.
type Setting struct {
	SameAccount bool            `json:"sameAccount"`
	Allowing    []verdict.Layer `json:"allowing,omitempty"` // these allow the request
	Silent      []verdict.Layer `json:"silent,omitempty"`   // these are attached, and neither allow nor deny it
}

// String describes s as in "across accounts, the identity layer allows it".
func (s Setting) String() string {
	parts := []string{"across accounts"}
	if s.SameAccount {
		parts[0] = "in one account"
	}
	if !slices.Contains(s.Allowing, verdict.IdentityLayer) {
		parts = append(parts, "no identity policy allows it")
	}
	for _, layer := range s.Allowing {
		parts = append(parts, "the "+string(layer)+" layer allows it")
	}
	for _, layer := range s.Silent {
		parts = append(parts, "the "+string(layer)+" layer does not allow it")
	}
	return strings.Join(parts, ", ")
}

// allSettings returns the settings that can make a difference, plainest first. A
// deny in another layer hides every change. A ceiling that allows is like none,
// but for a boundary, which may change what NotPrincipal spares.
func allSettings() (all []Setting) {
	type layers = []verdict.Layer
	for _, ceilings := range []Setting{
		{},
		{Allowing: layers{verdict.BoundaryLayer}},
		{Silent: layers{verdict.BoundaryLayer}},
		{Silent: layers{verdict.SessionLayer}},
		{Silent: layers{verdict.ControlLayer}},
	} {
		withIdentity := append(layers{verdict.IdentityLayer}, ceilings.Allowing...)
		all = append(all,
			Setting{true, ceilings.Allowing, ceilings.Silent},
			Setting{true, withIdentity, ceilings.Silent},
			Setting{false, ceilings.Allowing, ceilings.Silent},
			Setting{false, withIdentity, ceilings.Silent})
	}
	return all
}
