package gateway

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/verdict/verdict"
)

// The clouds' names for what the middleware knows about a request.
var (
	addressKeys = []string{"acs:SourceIp", "aws:SourceIp", "JDCloud:SourceIp", "qcs:ip"}
	timeKeys    = []string{"acs:CurrentTime", "aws:CurrentTime", "JDCloud:CurrentTime", "qcs:current_time"}
	epochKeys   = []string{"aws:EpochTime"}
	secureKeys  = []string{"acs:SecureTransport", "aws:SecureTransport", "JDCloud:SecureTransport", "qcs:secure_transport", "cos:secure-transport"}

	ownKeys = slices.Concat(addressKeys, timeKeys, epochKeys, secureKeys)
)

// newContext gives every value as text, which all operators can read.
func newContext(c client, now time.Time) verdict.Context {
	context := make(verdict.Context, len(ownKeys))
	set := func(keys []string, value any) {
		for _, key := range keys {
			context[key] = value
		}
	}
	if c.addr.IsValid() {
		set(addressKeys, c.addr.String())
	} else {
		set(addressKeys, nil) // unreadable; a missing key could switch a deny off
	}
	set(timeKeys, now.UTC().Format(time.RFC3339Nano))
	set(epochKeys, strconv.FormatInt(now.Unix(), 10))
	if c.secure {
		set(secureKeys, "true")
	} else {
		set(secureKeys, "false")
	}
	return context
}

// addKeys compares keys in any case, because AWS and JD Cloud would pool the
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
