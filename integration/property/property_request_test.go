package property

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/verdict/verdict"
)

// A drawer makes up requests and statements in one dialect.
//
// A random request would almost never meet a random statement. So a statement
// is drawn from witnesses, requests that it is likely to match, and the requests
// that are then asked are its witnesses with a few things changed.
type drawer struct {
	*rand.Rand
	*phrasebook
	cloud verdict.Dialect
}

func (d drawer) oneIn(n int) bool { return d.IntN(n) == 0 }

func oneFrom[T any](d drawer, items []T) T { return items[d.IntN(len(items))] }

func keyFrom[T any](d drawer, m map[string]T) string { return oneFrom(d, slices.Sorted(maps.Keys(m))) }

type witness struct {
	account, user    string
	names            []string
	action, resource string
	context          map[string]string
}

func (d drawer) witness() witness {
	w := witness{account: strconv.FormatInt(123456789000+int64(d.IntN(40)), 10), user: strconv.Itoa(100 + d.IntN(40)), context: map[string]string{}}
	for _, name := range oneFrom(d, d.callers) {
		w.names = append(w.names, d.fill(name, w))
	}
	w.action = oneFrom(d, d.services) + ":" + oneFrom(d, drawnVerbs) + oneFrom(d, drawnNouns)
	if d.oneIn(20) {
		w.action = oneFrom(d, []string{"read", "name/read", "sts:AssumeRole"})
	}
	w.resource = d.fill(oneFrom(d, d.resources), w)
	if d.oneIn(8) {
		w.resource = d.fill(oneFrom(d, []string{"docs/<P>", "<P>", "*"}), w)
	}
	if d.cloud == verdict.AWS && d.oneIn(6) { // calls that need the resource's consent, and ones like them
		w.action = oneFrom(d, []string{"kms:Decrypt", "KMS:Sign", "sts:AssumeRoleWithSAML", "sts:tagSession", "sts:SetContext", "sts:GetSessionToken"})
		w.resource = d.fill("arn:aws:kms:eu:<A>:"+oneFrom(d, []string{"key/<W>", "key/<W>", "alias/<W>"}), w)
	}
	for _, key := range slices.Sorted(maps.Keys(drawnKeys)) {
		w.context[key] = d.valueOf(drawnKeys[key], w)
	}
	for _, key := range []string{"qcs:uin", "JDCloud:name", "aws:username"} {
		w.context[key] = w.user
	}
	for _, key := range []string{"qcs:owner_uin", "qcs:app_id", "JDCloud:accountId", "aws:PrincipalAccount"} {
		w.context[key] = w.account
	}
	return w
}

func (d drawer) fill(template string, w witness) string {
	for strings.Contains(template, "<P>") {
		template = strings.Replace(template, "<P>", oneFrom(d, []string{"<W>", "<W>/", "<W>/<P>", "<W>/<P>", "<U>/<P>"}), 1)
	}
	for strings.Contains(template, "<W>") {
		template = strings.Replace(template, "<W>", oneFrom(d, drawnWords), 1)
	}
	return strings.ReplaceAll(strings.ReplaceAll(template, "<A>", w.account), "<U>", w.user)
}

// valueOf returns a request's value of a type.
func (d drawer) valueOf(kind string, w witness) string {
	return d.fill(oneFrom(d, drawnValues[kind]), w)
}

// request returns one of the witnesses with parts of the others, and a few changes.
func (d drawer) request(witnesses []witness) verdict.Request {
	w := oneFrom(d, witnesses)
	r := verdict.Request{Principal: slices.Clone(w.names), Action: w.action, Resource: w.resource, Context: verdict.Context{}}
	switch other := oneFrom(d, witnesses); d.IntN(30) {
	case 0:
		r.Principal = nil
	case 1:
		r.Principal = append(d.witness().names, r.Principal...)
	case 2:
		r.Principal[0] = d.mistype(r.Principal[0])
	case 3, 4:
		r.Principal = d.fillAll(oneFrom(d, d.callers), w)
	case 5, 6:
		r.Action = d.mistype(r.Action)
	case 7:
		r.Action = oneFrom(d, []string{other.action, "name/" + r.Action, strings.TrimPrefix(r.Action, "name/")})
	case 8, 9:
		r.Resource = d.mistype(r.Resource)
	case 10:
		r.Resource = other.resource
	case 11, 12, 13, 14:
		if fields := cutName(r.Resource, "qcs:", 6); fields != nil {
			fields[5] = respellCOS(fields[5], !strings.HasPrefix(fields[5], "prefix//"))
			r.Resource = strings.Join(fields, ":")
		}
	}
	calm := oneFrom(d, []int{2, 4, 20})
	for _, key := range slices.Sorted(maps.Keys(w.context)) {
		r.Context[key] = d.typed(w.context[key])
		if d.oneIn(calm) {
			d.disturb(r.Context, key, w.context[key], oneFrom(d, witnesses).context[key])
		}
	}
	return r
}

func (d drawer) fillAll(templates []string, w witness) (texts []string) {
	for _, template := range templates {
		texts = append(texts, d.fill(template, w))
	}
	return texts
}

// mistype changes text a little. The result need not be UTF-8.
func (d drawer) mistype(text string) string {
	at := d.IntN(len(text) + 1)
	return oneFrom(d, []string{
		strings.ToUpper(text), strings.ToLower(text), text[:at], text[at:], text + oneFrom(d, drawnWords),
		strings.ReplaceAll(text, "\uFFFD", "\xff"),
		text[:at] + oneFrom(d, []string{":", "/", "*", "x", "数", "\xff", "\n", "\x00"}) + text[at:],
	})
}

type (
	namedText    string
	namedInteger int32
	namedTime    time.Time
	namedAddress netip.Addr
)

// typed returns text as it is, or as one of the Go values that it stands for.
func (d drawer) typed(text string) any {
	forms := []any{text, text, text, namedText(text), []string{text}}
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		forms = append(forms, n, uint64(n), namedInteger(n), []int{int(n)})
	}
	if f, err := strconv.ParseFloat(text, 64); err == nil {
		forms = append(forms, f, float32(f), json.Number(text))
	}
	if b, err := strconv.ParseBool(text); err == nil {
		forms = append(forms, b, []bool{b})
	}
	if t, err := time.Parse(time.RFC3339, text); err == nil {
		forms = append(forms, t, namedTime(t), []time.Time{t})
	}
	if address, err := netip.ParseAddr(text); err == nil {
		forms = append(forms, address, namedAddress(address), net.IP(address.AsSlice()), []net.IP{net.ParseIP(text)},
			netip.AddrPortFrom(address, 443), &net.TCPAddr{IP: address.AsSlice(), Port: 443})
	}
	return oneFrom(d, forms)
}

// disturb makes key missing, different, many-valued or unreadable.
func (d drawer) disturb(context verdict.Context, key, text, other string) {
	unreadable := oneFrom(d, []any{
		nil, nil, map[string]any{}, []byte(text), math.NaN(), math.Inf(1), time.Time{}, netip.Addr{}, net.IP{1},
		time.Unix(1935619200, 0), netip.IPv6Loopback(), oneFrom(d, drawnNonsense), oneFrom(d, drawnNonsense),
	})
	if above, _, dotted := strings.Cut(key, "."); dotted && d.oneIn(2) {
		context[oneFrom(d, []string{above, above, strings.ToUpper(above)})] = oneFrom(d, []any{
			nil, text, map[string]string{"owner": text}, []any{text, map[string]any{}}, []map[string]any{{}}, struct{ Owner string }{text},
		})
	}
	switch d.IntN(10) {
	case 0:
		delete(context, key)
	case 1:
		context[key] = oneFrom(d, []any{[]string{}, []any(nil), ""})
	case 2:
		context[key] = oneFrom(d, []string{other, d.mistype(text), oneFrom(d, drawnWords)})
	case 3:
		context[key] = []string{oneFrom(d, []string{other, text, "", "nobody's"}), text}
	case 4:
		values := []any{d.typed(text), unreadable, other}
		d.Shuffle(len(values), func(i, j int) { values[i], values[j] = values[j], values[i] })
		context[key] = values[:2+d.IntN(2)]
	case 5:
		context[strings.ToUpper(key)] = context[key]
		delete(context, key)
	case 6:
		context[strings.ToUpper(key)] = oneFrom(d, []any{other, unreadable, []string{}})
	case 7:
		many := make([]string, 40)
		for i := range many {
			many[i] = fmt.Sprint(100 + i)
		}
		context[key] = append(many, text)
	default:
		context[key] = unreadable
	}
}
