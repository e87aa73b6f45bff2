package dialect

import "slices"

// Order returns the order of layers for the cloud's own callers, or for those of an
// account that has a service's own names.
func (d *Dialect) Order(ownNames bool) *Layers {
	if ownNames {
		return &ownOrders[slices.Index(All(), d)]
	}
	return &d.Layers
}

var ownOrders = func() (orders []Layers) {
	for _, d := range All() {
		orders = append(orders, d.Layers.forOwnNames())
	}
	return orders
}()

// forOwnNames mends the two places where a cloud's order goes by the shape of a caller's
// name. A service's names have none, so a role would pass for a user whose grants escape
// its session policy, and a role could be assumed without its trust policy.
func (l Layers) forOwnNames() Layers {
	l.Special = slices.Clone(l.Special)
	for i := range l.Special {
		if l.Special[i].Kind == AssumesRole {
			l.Special[i].Caller = nil
		}
	}
	decide := l.Decide
	l.Decide = func(f Facts) Ruling {
		ruling := decide(f)
		if ruling.Result != Allows && !ruling.OrAnonymous {
			return ruling
		}
		if ceiling, stopped := f.stoppedBy(ControlLayer, BoundaryLayer, SessionLayer); stopped {
			return ceiling
		}
		return ruling
	}
	return l
}

// AssumesRole reports whether a role's trust policy governs an action.
func (l *Layers) AssumesRole(action string) bool {
	call := l.Call(AssumesRole)
	return call != nil && call.Action.Match(action)
}

// IsOutsider reports whether the cloud takes a caller of this name for a service or an
// identity provider.
func (l *Layers) IsOutsider(name string) bool {
	call := l.Call(OutsiderAssumesRole)
	return call != nil && call.FitsCaller([]string{name})
}
