package compare

import (
	"math/big"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/verdict/verdict/internal/compare/text"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/rule"
)

// Guesses are texts that are likely to pass some tests, most natural first. Each
// is checked before it is used, so nothing here has a part in a proof.

// placeholder is the text of a value about which nothing is asked.
const placeholder = dialect.ExampleWord

// A filler gives the text for a gap, from what is before it and whether it is
// at the end.
type filler = func(before string, last bool) string

func always(word string) filler { return func(string, bool) string { return word } }

var (
	nameFillers   = []filler{fillName, always("other"), always("1"), always("00")}
	actionFillers = []filler{fillAction("Delete"), fillAction("Put"), fillAction("Get"), always("Other")}
)

func fillName(_ string, last bool) string {
	if last {
		return placeholder
	}
	return "any"
}

// fillAction makes up an action in the form service:VerbNoun.
func fillAction(verb string) filler {
	return func(before string, last bool) string {
		const longestAction = 200
		if len(before) > longestAction {
			return ""
		}
		_, call, hasService := strings.Cut(before, ":")
		switch {
		case before == "" && last:
			return placeholder + ":" + verb + "Example"
		case before == "":
			return placeholder
		case hasService && call == "" && last:
			return verb + "Example"
		case hasService && call == "":
			return verb
		case last && len(call) > len(verb) && strings.HasPrefix(call, verb):
			return ""
		}
		return "Example"
	}
}

// outlinesOf returns the outlines of patterns, longest first. Before them comes
// one that has the fullest of each field, for patterns that test different ones.
func outlinesOf(patterns []text.Pattern) []string {
	outlines := make([]string, len(patterns))
	for i, p := range patterns {
		outlines[i] = p.Outline()
	}
	slices.SortStableFunc(outlines, func(a, b string) int { return len(b) - len(a) })
	merged := strings.Split(outlines[0], ":")
	for _, outline := range outlines[1:] {
		if fields := strings.Split(outline, ":"); len(fields) == len(merged) && len(fields) > 1 {
			for i, field := range fields {
				if merged[i] == text.Gap || field != text.Gap && len(field) > len(merged[i]) {
					merged[i] = field
				}
			}
		}
	}
	return slices.Compact(slices.Insert(outlines, 0, strings.Join(merged, ":")))
}

func fillGaps(outline string, fill filler) string {
	var filled strings.Builder
	for {
		run, rest, found := strings.Cut(outline, text.Gap)
		filled.WriteString(run)
		if !found {
			return filled.String()
		}
		filled.WriteString(fill(filled.String(), rest == ""))
		outline = rest
	}
}

// guesses returns texts that r may read as a value between the limits, either
// of which may be nil.
func (r reader) guesses(from, to *limit) []string {
	switch r.Type {
	case rule.Number:
		return guessNumbers(from, to)
	case rule.Date:
		return guessDates(from, to, int(r.Form.DefaultZone))
	case rule.Address:
		return guessAddresses(from, to)
	}
	return []string{"ZXhhbXBsZQ==", "b3RoZXI=", "1000"}
}

func guessNumbers(from, to *limit) []string {
	var numbers []string
	var ends []*big.Rat
	for i, end := range []*limit{from, to} {
		if end == nil {
			continue
		}
		plain := end.number.String()
		numbers = append(numbers, plain)
		if strings.Contains(plain, "e") {
			numbers = append(numbers, plain+"0", strings.Replace(plain, "e", ".1e", 1), strings.Replace(plain, "e", "1e", 1))
			continue
		}
		const maxDigits = 200 // fractions take quadratic time
		if len(plain) > maxDigits {
			continue
		}
		if exact, ok := new(big.Rat).SetString(plain); ok {
			inward := big.NewRat(int64(1-2*i), 1)
			numbers, ends = append(numbers, decimal(inward.Add(inward, exact))), append(ends, exact)
		}
	}
	if len(ends) == 2 {
		sum := ends[0].Add(ends[0], ends[1])
		numbers = append(numbers, decimal(sum.Quo(sum, big.NewRat(2, 1))))
	}
	numbers = append(numbers, "1", "0", "-1")
	for _, n := range numbers {
		numbers = append(numbers, n+".0", n+"0", "0"+n, "+"+n, n+"e0")
	}
	return numbers
}

func decimal(r *big.Rat) string {
	digits, _ := r.FloatPrec()
	return r.FloatString(digits)
}

func guessDates(from, to *limit, zone int) []string {
	var instants []time.Time
	for _, step := range []time.Duration{time.Second, time.Nanosecond} {
		if from != nil {
			instants = append(instants, from.instant.Add(step-1).Truncate(step))
		}
		if to != nil {
			instants = append(instants, to.instant.Add(-1).Truncate(step))
		}
	}
	instants = append(instants, time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC))
	var dates []string
	for _, t := range instants {
		dates = append(dates, t.UTC().Format(time.RFC3339Nano))
	}
	for _, t := range instants {
		local := t.In(time.FixedZone("", zone*3600))
		dates = append(dates,
			local.Format("2006-01-02 15:04:05.999999999"),
			local.Format("2006-01-02T15:04:05.999999999-07:00"),
			local.Format("2006-01"),
			strconv.FormatInt(t.Unix(), 10))
	}
	return dates
}

func guessAddresses(from, to *limit) []string {
	addresses := []netip.Addr{netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("2001:db8::1")}
	if from != nil {
		addresses = append(addresses, from.address.Next(), from.address)
	}
	if to != nil {
		addresses = append(addresses, to.address.Prev().Prev(), to.address.Prev())
	}
	addresses = append(addresses, netip.IPv4Unspecified())
	var texts []string
	for _, address := range addresses {
		texts = append(texts, address.String())
	}
	for _, spell := range []func(netip.Addr) string{netip.Addr.String, netip.Addr.StringExpanded} {
		for _, address := range addresses {
			texts = append(texts, spell(netip.AddrFrom16(address.As16())))
		}
	}
	return texts
}
