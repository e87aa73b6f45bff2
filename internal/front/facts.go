package front

import (
	"fmt"
	"maps"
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

	// OwnKeys are all of them.
	OwnKeys = slices.Concat(addressKeys, timeKeys, epochKeys, secureKeys)
)

// Facts are what the middleware knows of a request without asking anyone.
type Facts struct {
	Client
	Now time.Time
}

// Keys returns a new context with the facts.
func (f Facts) Keys() verdict.Context {
	context := make(verdict.Context, len(OwnKeys))
	f.AddTo(context)
	return context
}

// AddTo sets every one of OwnKeys.
func (f Facts) AddTo(context verdict.Context) {
	// The three texts share one allocation.
	text := f.Addr.AppendTo(make([]byte, 0, 96))
	addrEnd := len(text)
	text = f.Now.UTC().AppendFormat(text, time.RFC3339Nano)
	timeEnd := len(text)
	texts := string(strconv.AppendInt(text, f.Now.Unix(), 10))

	// What is unknown stays nil. Left out, it could switch a deny off.
	var address, date, epoch any
	if f.Addr.IsValid() {
		address = texts[:addrEnd]
	}
	if !f.Now.IsZero() {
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
	if f.Secure {
		set(secureKeys, "true")
	} else {
		set(secureKeys, "false")
	}
}

// AddKeys compares keys in any case, because some clouds would pool the
// values of two spellings, and a condition is met by any one value.
func AddKeys(context, further verdict.Context) error {
	for _, own := range OwnKeys {
		for key := range further {
			if strings.EqualFold(key, own) {
				return fmt.Errorf("the Context function sets %q, which is the middleware's to set", own)
			}
		}
	}
	maps.Copy(context, further)
	return nil
}
