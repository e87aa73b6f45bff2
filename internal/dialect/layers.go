package dialect

import "github.com/verdict/verdict/internal/rule"

// Layers is how a cloud combines policies that are attached in different ways.
// The evaluator judges each layer by itself, and Decide rules on the results.
type Layers struct {
	// Special lists the calls that the order treats apart. A request is of the first
	// that it fits. The evaluator and every tool read this one list.
	Special []SpecialCall

	// Decide rules on what the layers said.
	Decide func(Facts) Ruling

	// KindMatters, if it is set, reports whether Decide will look at the kind of call.
	// That spares the evaluator from working it out. It excludes resourceVia.
	KindMatters func(Facts) bool

	resourceVia func(Call) rule.Via // nil is [rule.Plain]

	// ControlIsGates stops at the first level, from the last up, that does not
	// allow. Otherwise a deny at any level comes first.
	ControlIsGates bool

	// BoundaryDropsExceptions makes NotPrincipal match every caller, also those that it
	// lists, when a boundary is given.
	BoundaryDropsExceptions bool
}

// Vias gives the ways in which the allows and the denies of a layer may reach the
// caller. In the resource layer, an allow that names no principal grants nothing.
func (l *Layers) Vias(layer Layer, c Call) (allow, deny rule.Via) {
	if layer != ResourceLayer {
		return rule.Plain, rule.Plain
	}
	deny = rule.Plain
	if l.resourceVia != nil {
		deny = l.resourceVia(c)
	}
	return deny &^ rule.Unnamed, deny
}

// How the resource layer is read for [Ruling.OrAnonymous].
const (
	AnonymousAllowVia = rule.Plain &^ rule.Unnamed
	AnonymousDenyVia  = rule.Plain
)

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
	Kind         CallKind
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
	Step   Step

	// OrAnonymous turns a silent ruling into the result of the resource layer
	// for a caller without names.
	OrAnonymous bool
}

// A Step says, for people, which rule of the cloud's order decided.
type Step string

// OpenToAnyone is the step that decides when [Ruling.OrAnonymous] changes the outcome.
const OpenToAnyone Step = "a caller who is not otherwise allowed gets what the resource layer gives to anyone"

const (
	denyWins       Step = "a deny wins over every allow"
	eitherWillDo   Step = "in one account, an allow in the identity layer or in the resource layer is enough"
	acrossAccounts Step = "the request crosses accounts (SameAccount is not set), so the identity and the resource layer must both allow"
	takesARole     Step = "to assume a role, the identity layer and the role's trust policy, in the resource layer, must both allow"
	trustAlone     Step = "this caller has no identity policies, so the role's trust policy, in the resource layer, decides alone"
	toTheAccount   Step = "the resource layer grants to the account, so the identity layer must allow too"
)

var ceilingSteps = [LayerCount]Step{
	ControlLayer:  "each level of the control layer is a ceiling, so it must allow too",
	BoundaryLayer: "the boundary layer is a ceiling, so it must allow too",
	SessionLayer:  "the session layer is a ceiling, so it must allow too",
}

const anyGrant = ^rule.Via(0)

// denied finds a deny in any layer.
func (f *Facts) denied() (Ruling, bool) {
	for layer, result := range f.Of {
		if result == Denies {
			return Ruling{Layer: Layer(layer), Result: Denies, Step: denyWins}, true
		}
	}
	return Ruling{}, false
}

// stoppedBy finds the first of gates that is given and does not allow.
func (f *Facts) stoppedBy(gates ...Layer) (Ruling, bool) {
	for _, gate := range gates {
		switch f.Of[gate] {
		case Silent:
			return Ruling{Layer: gate, Result: Silent, Step: ceilingSteps[gate]}, true
		case Denies:
			return Ruling{Layer: gate, Result: Denies, Step: denyWins}, true
		}
	}
	return Ruling{}, false
}

// byResource allows if the resource layer grants in one of these ways.
func (f *Facts) byResource(via rule.Via, step Step) Ruling {
	if f.Grant&via == 0 {
		return Ruling{Layer: ResourceLayer, Result: Silent, Step: step}
	}
	return Ruling{Layer: ResourceLayer, Result: Allows, Via: via, Step: step}
}

func (f *Facts) byIdentity(step Step) Ruling {
	if f.Of[IdentityLayer] != Allows {
		return Ruling{Layer: IdentityLayer, Result: Silent, Step: step}
	}
	return Ruling{Layer: IdentityLayer, Result: Allows, Step: step}
}

// byBoth allows if the identity layer allows and the resource layer grants.
func (f *Facts) byBoth(step Step) Ruling {
	if f.Grant == 0 {
		return f.byResource(anyGrant, step)
	}
	return f.byIdentity(step)
}

// byEither allows if the identity layer allows, or the resource layer grants in
// one of these ways. Any other grant is one to the caller's account.
func (f *Facts) byEither(via rule.Via) Ruling {
	step := eitherWillDo
	if f.Grant != 0 && f.Grant&via == 0 {
		step = toTheAccount
	}
	onlyResource := f.Of[IdentityLayer] == NotGiven && f.Of[ResourceLayer] != NotGiven
	if f.Of[IdentityLayer] != Allows && (f.Grant&via != 0 || onlyResource) {
		return f.byResource(via, step)
	}
	return f.byIdentity(step)
}
