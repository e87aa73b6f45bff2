package gateway

import (
	"net/netip"
	"time"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/front"
)

// ConditionKeys returns a new context with the client's address, the time, and
// whether the transport is secure, under each cloud's keys as the middleware sets
// them. The values are text, which all operators can read.
//
// An invalid address or a zero time is unreadable: a deny that asks about it
// applies, and an allow does not. For a [*net.TCPAddr], pass AddrPort().Addr().
func ConditionKeys(addr netip.Addr, now time.Time, secure bool) verdict.Context {
	client := front.Client{Addr: addr.WithZone("").Unmap(), Secure: secure}
	return front.Facts{Client: client, Now: now}.Keys()
}
