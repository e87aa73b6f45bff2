package door

// A Failure says why a set's policies are not known. It becomes the Cause and the
// Message of a verdict.DecisionError.
type Failure struct{ Cause, Message string }

// Failed is called as Failed[verdict.Set]. It returns a set that denies every request with
// f. So does every union and every Layers that the set is part of, which makes it the
// stand-in for policies that are not known: a nil or an empty set could drop their denies.
func Failed[S any, P interface {
	*S
	fail(*Failure)
}](f Failure) P {
	set := P(new(S))
	set.fail(&f)
	return set
}

// FailureOf returns nil unless h is in a set that [Failed] made.
func FailureOf(h *Handle) *Failure { return h.failure }

func (h *Handle) fail(f *Failure) { h.set, h.failure = broken{}, f }

// broken is the inside of a failed set.
type broken struct{ empty }

func (broken) Broken() bool { return true }
