package gateway

import (
	"fmt"
	"net/http"
	"net/netip"
	"slices"
	"strings"
)

// A client is the far end of a request, beyond any trusted proxies.
type client struct {
	addr   netip.Addr // invalid if it is not known
	secure bool
}

// proxies are the blocks whose forwarding headers are believed.
type proxies []netip.Prefix

func newProxies(blocks []netip.Prefix) (proxies, error) {
	const mappedBits = 96
	trusted := make(proxies, len(blocks))
	for i, block := range blocks {
		if !block.IsValid() {
			return nil, fmt.Errorf("TrustedProxies[%d] is not a valid block", i)
		}
		if block.Addr().Is4In6() && block.Bits() >= mappedBits {
			block = netip.PrefixFrom(block.Addr().Unmap(), block.Bits()-mappedBits)
		}
		trusted[i] = block
	}
	return trusted, nil
}

func (p proxies) contain(addr netip.Addr) bool {
	return slices.ContainsFunc(p, func(block netip.Prefix) bool { return block.Contains(addr) })
}

func (p proxies) client(r *http.Request) (client, error) {
	peer := parseAddr(r.RemoteAddr) // invalid on a Unix socket
	if !p.contain(peer) {
		return client{addr: peer, secure: r.TLS != nil}, nil
	}
	addr, err := p.forwardedFor(r.Header["X-Forwarded-For"])
	return client{addr: addr, secure: forwardedSecurely(r.Header["X-Forwarded-Proto"])}, err
}

// forwardedFor reads from the right, because each proxy appends its own peer:
// what stands left of the first stranger is that stranger's claim. A chain of
// trusted addresses alone began at its leftmost. With no chain the client is
// unknown, since the proxy's own address would pass for an inside caller's.
func (p proxies) forwardedFor(lines []string) (addr netip.Addr, err error) {
	for _, line := range slices.Backward(lines) {
		for end := len(line); end >= 0; {
			comma := strings.LastIndexByte(line[:end], ',')
			entry := strings.Trim(line[comma+1:end], " \t")
			if addr = parseAddr(entry); !addr.IsValid() {
				return addr, ambiguous("X-Forwarded-For entry", entry, "is not an address")
			}
			if !p.contain(addr) {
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
	var addr netip.Addr
	if withPort, err := netip.ParseAddrPort(text); err == nil {
		addr = withPort.Addr()
	} else {
		addr, _ = netip.ParseAddr(text)
	}
	return addr.WithZone("").Unmap()
}
