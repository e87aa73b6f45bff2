package inspect

import (
	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
)

// LayerNames has the public name of each layer.
var LayerNames = [dialect.LayerCount]verdict.Layer{
	dialect.ControlLayer:  verdict.ControlLayer,
	dialect.IdentityLayer: verdict.IdentityLayer,
	dialect.ResourceLayer: verdict.ResourceLayer,
	dialect.BoundaryLayer: verdict.BoundaryLayer,
	dialect.SessionLayer:  verdict.SessionLayer,
}

// Layers is the inside of a [verdict.Layers].
type Layers struct {
	Dialect *dialect.Dialect // nil if there is no policy, so that nothing is allowed
	Sets    []LayerSet       // those that are given

	CrossAccount, OwnNames bool
}

// A LayerSet is the set of one layer, or of one level of the control layer.
type LayerSet struct {
	Set
	Layer dialect.Layer
	Level int // from 1 in the control layer
}

// OpenLayers returns the inside of l, or the error with which l denies every request.
func OpenLayers(l *verdict.Layers) (Layers, error) {
	layers := Layers{Sets: make([]LayerSet, 0, 4+len(l.Control)), CrossAccount: !l.SameAccount}
	usable := true
	add := func(set *verdict.Set, layer dialect.Layer, level int) {
		inside, err := Open(set)
		d, mixed := inside.Dialect()
		if layers.Dialect == nil {
			layers.Dialect = d
		}
		layers.OwnNames = layers.OwnNames || layer == dialect.IdentityLayer && inside.OwnNames()
		usable = usable && err == nil && !mixed && (d == nil || d == layers.Dialect)
		layers.Sets = append(layers.Sets, LayerSet{inside, layer, level})
	}
	for i, set := range l.Control {
		add(set, dialect.ControlLayer, i+1)
	}
	for layer, set := range [...]*verdict.Set{
		dialect.IdentityLayer: l.Identity, dialect.ResourceLayer: l.Resource,
		dialect.BoundaryLayer: l.Boundary, dialect.SessionLayer: l.Session,
	} {
		if set != nil {
			add(set, dialect.Layer(layer), 0)
		}
	}
	if !usable {
		return Layers{}, l.Evaluate(verdict.Request{}).Err
	}
	return layers, nil
}

// Setting returns the setting in which each layer that is given is open. Its call is
// an ordinary one. The layers must have a dialect.
func (l Layers) Setting() Setting {
	s := Setting{Order: l.Dialect.Order(l.OwnNames), Call: dialect.Call{CrossAccount: l.CrossAccount}, Vias: AnyVia}
	s.Open = make([]dialect.Layer, 0, dialect.LayerCount)
	for _, set := range l.Sets {
		if set.Level <= 1 {
			s.Open = append(s.Open, set.Layer)
		}
	}
	return s
}
