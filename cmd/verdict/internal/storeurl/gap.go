package storeurl

import (
	"strings"

	"github.com/verdict/verdict/internal/storage"
)

// A Gap is a field of a resource's name that the URL does not give.
type Gap struct {
	Part    Part
	Field   int    // counted from 0, between colons
	Assumed string // what the name has there
}

// A Part is what fills a [Gap].
type Part string

// The parts.
const (
	Region  Part = "region"
	Account Part = "account"
)

// Gaps returns the fields of its name that l does not give.
func (l Location) Gaps() (gaps []Gap) {
	if l.Region == "" {
		gaps = append(gaps, regionGaps[l.Store])
	}
	if l.Account == "" && l.Store == storage.OSS {
		gaps = append(gaps, Gap{Account, 3, "*"})
	}
	return gaps
}

var regionGaps = map[*storage.Store]Gap{
	storage.OSS: {Region, 2, "*"}, storage.COS: {Region, 3, "*"}, storage.S3: {Region, 1, storage.Partition("")},
}

// Matters reports whether a policy's pattern has a value of its own where resource
// has the gap, and is not plainly about another cloud or service.
func (g Gap) Matters(pattern, resource string) bool {
	want, got := strings.Split(pattern, ":"), strings.Split(resource, ":")
	if len(want) <= g.Field || len(got) <= g.Field {
		return false
	}
	if own := want[g.Field]; own == "" || own == "*" || own == g.Assumed {
		return false
	}
	const serviceEndsBy = 3 // the fields so far name the cloud and the service
	for i := range min(serviceEndsBy, len(want), len(got)) {
		if i != g.Field && isLiteral(want[i]) && isLiteral(got[i]) && want[i] != got[i] {
			return false
		}
	}
	return true
}

func isLiteral(field string) bool { return field != "" && !strings.ContainsAny(field, "*?$") }
