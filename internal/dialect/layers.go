package dialect

import "github.com/verdict/verdict/internal/rule"

// Layers is how a cloud combines policies that are attached in different ways.
// The evaluator judges each layer by itself, and Decide rules on the results.
type Layers struct {
	Decide func(Facts) Ruling

	// ControlIsGates stops at the first level, from the last up, that does not
	// allow. Otherwise a deny at any level comes first.
	ControlIsGates bool

	// BoundarySparesNobody makes a negated principal element match every caller
	// when a boundary is given.
	BoundarySparesNobody bool

	// ResourceVia, if set, gives the ways in which the resource layer may reach
	// the caller. Otherwise they are [rule.Plain].
	ResourceVia func(Call) rule.Via
}

// A Layer is one way of attaching policies.
type Layer uint8

// The layers, in the order in which their denies are named.
const (
	ControlLayer Layer = iota
	IdentityLayer
	ResourceLayer
	BoundaryLayer
	SessionLayer
	LayerCount
)

// A Result is what one layer, judged as a plain set, says.
type Result uint8

// The results.
const (
	NotGiven Result = iota
	Silent
	Allows
	Denies
)

// A Call is the part of a request that the order of layers depends on.
type Call struct {
	Principal    []string
	Action       string
	CrossAccount bool
}

// Facts are what the evaluator found.
type Facts struct {
	Call
	Of    [LayerCount]Result
	Grant rule.Via // every way in which an applying allow of the resource layer reaches the caller
}

// A Ruling is the outcome, and the layer that decided it.
type Ruling struct {
	Layer  Layer
	Result Result   // Silent, Allows or Denies
	Via    rule.Via // for an allow by the resource layer, the grants that counted

	// OrAnonymous turns a silent ruling into the result of the resource layer
	// for a caller without names.
	OrAnonymous bool
}

const anyGrant = ^rule.Via(0)

// denied finds a deny in any layer.
func (f *Facts) denied() (Ruling, bool) {
	for layer, result := range f.Of {
		if result == Denies {
			return Ruling{Layer: Layer(layer), Result: Denies}, true
		}
	}
	return Ruling{}, false
}

// stoppedBy finds the first of gates that is given and does not allow.
func (f *Facts) stoppedBy(gates ...Layer) (Ruling, bool) {
	for _, gate := range gates {
		if result := f.Of[gate]; result == Silent || result == Denies {
			return Ruling{Layer: gate, Result: result}, true
		}
	}
	return Ruling{}, false
}

// byResource allows if the resource layer grants in one of these ways.
func (f *Facts) byResource(via rule.Via) Ruling {
	if f.Grant&via == 0 {
		return Ruling{Layer: ResourceLayer, Result: Silent}
	}
	return Ruling{Layer: ResourceLayer, Result: Allows, Via: via}
}

func (f *Facts) byIdentity() Ruling {
	if f.Of[IdentityLayer] != Allows {
		return Ruling{Layer: IdentityLayer, Result: Silent}
	}
	return Ruling{Layer: IdentityLayer, Result: Allows}
}

// byBoth allows if the identity layer allows and the resource layer grants.
func (f *Facts) byBoth() Ruling {
	if f.Grant == 0 {
		return f.byResource(anyGrant)
	}
	return f.byIdentity()
}

// byEither allows if the identity layer allows, or the resource layer grants in
// one of these ways.
func (f *Facts) byEither(via rule.Via) Ruling {
	onlyResource := f.Of[IdentityLayer] == NotGiven && f.Of[ResourceLayer] != NotGiven
	if f.Of[IdentityLayer] != Allows && (f.Grant&via != 0 || onlyResource) {
		return f.byResource(via)
	}
	return f.byIdentity()
}
