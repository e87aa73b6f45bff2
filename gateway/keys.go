package gateway

import (
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/dialect"
)

// The clouds' names for what the middleware knows about a request.
var (
	addressKeys = dialect.KeysFor(dialect.SourceAddress)
	timeKeys    = dialect.KeysFor(dialect.CurrentTime)
	epochKeys   = dialect.KeysFor(dialect.EpochTime)
	secureKeys  = dialect.KeysFor(dialect.SecureTransport)

	ownKeys = slices.Concat(addressKeys, timeKeys, epochKeys, secureKeys)
)

// ConditionKeys returns a new context with the client's address, the time, and
// whether the transport is secure, under each cloud's keys as the middleware sets
// them. The values are text, which all operators can read.
//
// An invalid address or a zero time is unreadable: a deny that asks about it
// applies, and an allow does not. For a [*net.TCPAddr], pass AddrPort().Addr().
func ConditionKeys(addr netip.Addr, now time.Time, secure bool) verdict.Context {
	return facts{client{addr.WithZone("").Unmap(), secure}, now}.keys()
}

// facts are what the middleware knows of a request without asking anyone.
type facts struct {
	client
	now time.Time
}

func (f facts) keys() verdict.Context {
	context := make(verdict.Context, len(ownKeys))
	f.writeTo(context)
	return context
}

// writeTo sets every one of ownKeys.
func (f facts) writeTo(context verdict.Context) {
	// The three texts share one allocation.
	text := f.addr.AppendTo(make([]byte, 0, 96))
	addrEnd := len(text)
	text = f.now.UTC().AppendFormat(text, time.RFC3339Nano)
	timeEnd := len(text)
	texts := string(strconv.AppendInt(text, f.now.Unix(), 10))

	// What is unknown stays nil. Left out, it could switch a deny off.
	var address, date, epoch any
	if f.addr.IsValid() {
		address = texts[:addrEnd]
	}
	if !f.now.IsZero() {
		date, epoch = texts[addrEnd:timeEnd], texts[timeEnd:]
	}
	set := func(keys []string, value any) {
		for _, key := range keys {
			context[key] = value
		}
	}
	set(addressKeys, address)
	set(timeKeys, date)
	set(epochKeys, epoch)
	if f.secure {
		set(secureKeys, "true")
	} else {
		set(secureKeys, "false")
	}
}

// addKeys compares keys in any case, because some clouds would pool the
// values of two spellings, and a condition is met by any one value.
func addKeys(context, further verdict.Context) error {
	for _, own := range ownKeys {
		for key := range further {
			if strings.EqualFold(key, own) {
				return fmt.Errorf("the Context function sets %q, which is the middleware's to set", own)
			}
		}
	}
	maps.Copy(context, further)
	return nil
}
