// Package front has what the two kinds of middleware share: who the client is, the keys
// that follow from that, and the trial of policies that do not decide yet.
package front

import (
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/value"
)

// ErrAmbiguous is the gateway's error of that name.
var ErrAmbiguous = errors.New("ambiguous request")

// Ambiguous quotes only the start of text, which is the caller's.
func Ambiguous(part, text, fault string) error {
	return fmt.Errorf("%w: %s %.200q %s", ErrAmbiguous, part, text, fault)
}

// A Client is the far end of a request, beyond any trusted proxies.
type Client struct {
	Addr   netip.Addr // invalid if it is not known
	Secure bool
}

// Proxies are the blocks whose forwarding headers are believed.
type Proxies struct{ value.Blocks }

// NewProxies reads blocks as those of a policy are read.
func NewProxies(given []netip.Prefix) (Proxies, error) {
	blocks := make([]netip.Prefix, len(given))
	for i, block := range given {
		var ok bool
		if blocks[i], ok = value.ParseBlock(block.String()); !ok {
			return Proxies{}, fmt.Errorf("TrustedProxies[%d] is not a valid block", i)
		}
	}
	return Proxies{value.NewBlocks(blocks)}, nil
}

// Client finds the far end of r.
func (p Proxies) Client(r *http.Request) (Client, error) {
	peer := parseAddr(r.RemoteAddr) // invalid on a Unix socket
	if !p.Contains(peer) {
		return Client{Addr: peer, Secure: r.TLS != nil}, nil
	}
	addr, err := p.forwardedFor(r.Header["X-Forwarded-For"])
	return Client{Addr: addr, Secure: forwardedSecurely(r.Header["X-Forwarded-Proto"])}, err
}

// forwardedFor reads from the right, because each proxy appends its own peer:
// what stands left of the first stranger is that stranger's claim. A chain of
// trusted addresses alone began at its leftmost. With no chain the client is
// unknown, since the proxy's own address would pass for an inside caller's.
func (p Proxies) forwardedFor(lines []string) (addr netip.Addr, err error) {
	for _, line := range slices.Backward(lines) {
		for end := len(line); end >= 0; {
			comma := strings.LastIndexByte(line[:end], ',')
			entry := strings.Trim(line[comma+1:end], " \t")
			if addr = parseAddr(entry); !addr.IsValid() {
				return addr, Ambiguous("X-Forwarded-For entry", entry, "is not an address")
			}
			if !p.Contains(addr) {
				return addr, nil
			}
			end = comma
		}
	}
	return addr, nil
}

// forwardedSecurely wants every hop to say https, so that a client gains
// nothing by adding a value of its own.
func forwardedSecurely(lines []string) bool {
	for _, line := range lines {
		for proto := range strings.SplitSeq(line, ",") {
			if strings.ToLower(strings.Trim(proto, " \t")) != "https" {
				return false
			}
		}
	}
	return len(lines) > 0
}

// parseAddr reads an address with or without a port. The result is unmapped and
// has no zone, as [netip.Prefix.Contains] needs, and is invalid for other text.
func parseAddr(text string) netip.Addr {
	// The form is told first, because a parser that fails allocates its error.
	var addr netip.Addr
	if strings.HasPrefix(text, "[") || strings.Count(text, ":") == 1 {
		withPort, _ := netip.ParseAddrPort(text)
		addr = withPort.Addr()
	} else {
		addr, _ = netip.ParseAddr(text)
	}
	return addr.WithZone("").Unmap()
}
