package authzen

import (
	"context"
	"hash/maphash"
	"net/http"
	"runtime"
	"time"
)

// The limits on all the calls in flight.
const (
	MaxCalls      = 256 // that are being decided
	MinLargeCalls = 4   // and on a larger machine, one for each core

	// LargeCall is the size, as sent or as written out, past which a call is large.
	// Reading one can take tens of times its size.
	LargeCall = 32 << 10

	MaxWait = 2 * time.Second  // for room among those
	MaxWork = 10 * time.Second // for a batch or a search
)

// An unavailable is answered 503.
type unavailable string

func (e unavailable) Error() string { return string(e) }

const (
	errUnavailable = unavailable("the policies are unavailable")
	errBusy        = unavailable("the server has too many calls in flight; try again")
	errTooSlow     = unavailable("the call is over the limit on time; ask less in one call")
)

// A Capacity bounds the memory and the time that calls take.
type Capacity struct {
	calls, large     *slots
	tenantOf         func(*http.Request) string
	maxWait, maxWork time.Duration
}

// NewCapacity returns a Capacity with the limits above. A tenant gets half of each,
// and a call whose tenant is "" may take all.
func NewCapacity(tenantOf func(*http.Request) string) *Capacity {
	return &Capacity{
		calls: newSlots(MaxCalls), large: newSlots(max(MinLargeCalls, runtime.GOMAXPROCS(0))),
		tenantOf: tenantOf, maxWait: MaxWait, maxWork: MaxWork,
	}
}

// slots count the calls of one kind. A call sends to a channel to take a slot.
type slots struct {
	all chan struct{}

	// A tenant's share is found by a hash, so that made-up names take no memory.
	shares [256]chan struct{}
	seed   maphash.Seed
}

func newSlots(count int) *slots {
	s := &slots{all: make(chan struct{}, count), seed: maphash.MakeSeed()}
	for i := range s.shares {
		s.shares[i] = make(chan struct{}, count/2)
	}
	return s
}

func (s *slots) shareOf(tenant string) chan struct{} {
	return s.shares[maphash.String(s.seed, tenant)%uint64(len(s.shares))]
}

// A ticket is one call, and the slots that it holds.
type ticket struct {
	*http.Request
	capacity *Capacity
	held     []chan struct{}
	isLarge  bool
}

// grow takes a slot for a large call, if size makes this one large.
func (t *ticket) grow(size int64) error {
	if t.isLarge || size <= LargeCall {
		return nil
	}
	t.isLarge = true
	return t.enter(t.capacity.large)
}

func (t *ticket) enter(s *slots) error {
	if tenant := t.capacity.tenantOf(t.Request); tenant != "" {
		if err := t.take(s.shareOf(tenant)); err != nil {
			return err
		}
	}
	return t.take(s.all)
}

func (t *ticket) take(slot chan struct{}) error {
	select {
	case slot <- struct{}{}: // the usual case needs no timer
	default:
		select {
		case slot <- struct{}{}:
		case <-time.After(t.capacity.maxWait):
			return errBusy
		case <-t.Context().Done():
			return errBusy
		}
	}
	t.held = append(t.held, slot)
	return nil
}

// leave gives back the slots. It may be called more than once.
func (t *ticket) leave() {
	for _, slot := range t.held {
		<-slot
	}
	t.held = nil
}

// work returns a context that ends with the request, or at the limit on time.
func (t *ticket) work() (context.Context, context.CancelFunc) {
	return context.WithTimeout(t.Context(), t.capacity.maxWork)
}
