package main

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"strings"
	"time"
)

// A generator is the one source of chance in a workload.
type generator struct {
	*rand.Rand
	requests int    // how many to make: a multiple of three
	corpus   string // the file of AWS managed policies

	// adjust, if set, changes each request before it is judged.
	adjust func(*request)
}

// today is the day on which all requests are made.
var today = time.Date(2026, time.March, 2, 0, 0, 0, 0, time.UTC)

func pick[T any](g *generator, items []T) T { return items[g.IntN(len(items))] }

// workload draws requests for the policies.
func (g *generator) workload(f form, policies []policy) (*workload, error) {
	var requests []request
	for len(requests) < g.requests {
		for _, want := range g.triple() {
			r, err := g.draw(policies, want)
			if err != nil {
				return nil, err
			}
			requests = append(requests, r)
		}
	}
	return newWorkload(f, policies, requests), nil
}

// triple returns the three answers in a random order. Every run of whole
// triples has the same mix, and a branch predictor cannot learn it.
func (g *generator) triple() []answer {
	answers := []answer{allowed, overridden, missed}
	g.Shuffle(len(answers), func(i, j int) { answers[i], answers[j] = answers[j], answers[i] })
	return answers
}

// draw starts from a request that an allow matches. It then leaves it, steers
// it into a deny as well, or spoils one field, until the answer is as wanted.
func (g *generator) draw(policies []policy, want answer) (request, error) {
	for range 10_000 {
		p := pick(g, policies)
		allow, other := pick(g, p), pick(g, p)
		if allow.deny || !other.deny {
			continue
		}
		r := g.anyRequest()
		g.satisfy(&r, allow)
		switch want {
		case overridden:
			g.satisfy(&r, other)
		case missed:
			g.spoil(&r, allow, pick(g, policies)[0])
		}
		if g.adjust != nil {
			g.adjust(&r)
		}
		if got, anyAllow := p.judge(&r); got == want && (anyAllow || want == missed) {
			r.want = want
			return r, nil
		}
	}
	return request{}, errors.New("the policies leave no request that is " + string(want))
}

func (g *generator) anyRequest() request {
	return request{
		principal: g.principal(0),
		action:    pick(g, objectActions),
		path:      pick(g, nouns) + "/" + g.object(),
		address:   g.addressIn(netip.MustParsePrefix("100.64.0.0/10")),
		time:      today.Add(time.Duration(g.IntN(86_400)) * time.Second),
		team:      pick(g, nouns),
		secure:    true,
	}
}

// satisfy changes the fields of r that s does not match.
func (g *generator) satisfy(r *request, s statement) {
	fill := func(field *string, patterns []string, rest string) {
		if !matchesAny(patterns, *field) {
			*field = strings.Clone(strings.Replace(pick(g, patterns), "*", rest, 1))
		}
	}
	fill(&r.principal, s.principals, "")
	fill(&r.action, s.actions, pick(g, []string{"Object", "ObjectAcl", "BucketInfo"}))
	fill(&r.path, s.paths, g.object())
	fill(&r.team, s.teams, pick(g, nouns))
	if !inAny(s.blocks, r.address) {
		r.address = g.addressIn(pick(g, s.blocks))
	}
	if s.levels != nil {
		r.level = pick(g, s.levels)
	}
	if !s.from.IsZero() {
		r.time = s.from.Add(time.Duration(g.Int64N(int64(s.before.Sub(s.from)/time.Second))) * time.Second)
	}
	if s.tagged {
		r.owner, r.ownerTeam = strings.Clone(r.principal), strings.Clone(r.team)
	}
}

// spoil makes r just miss one of the things that s asks for.
func (g *generator) spoil(r *request, s, stranger statement) {
	var ways []func()
	misspell := func(field *string, patterns []string) {
		if patterns != nil {
			ways = append(ways, func() { *field = missByOne(pick(g, patterns), *field) })
		}
	}
	misspell(&r.action, s.actions)
	misspell(&r.path, s.paths)
	misspell(&r.team, s.teams)
	if s.principals != nil {
		ways = append(ways, func() { r.principal = strings.Clone(pick(g, stranger.principals)) })
	}
	if s.blocks != nil {
		ways = append(ways, func() { r.address = pick(g, s.blocks).Addr().Prev() })
	}
	if !s.before.IsZero() {
		ways = append(ways, func() { r.time = s.before.Add(time.Duration(g.IntN(3600)) * time.Second) })
	}
	if s.levels != nil {
		ways = append(ways, func() { r.level++ })
	}
	if s.tagged {
		ways = append(ways, func() { r.owner = g.principal(1) }, func() { r.ownerTeam += "_" }, func() { r.secure = false })
	}
	pick(g, ways)()
}

// missByOne changes the last literal character of pattern to one that no policy
// uses, and keeps what text has after it.
func missByOne(pattern, text string) string {
	literal := strings.TrimSuffix(pattern, "*")
	return literal[:len(literal)-1] + "_" + text[min(len(literal), len(text)):]
}

func (g *generator) addressIn(block netip.Prefix) netip.Addr {
	bytes := block.Addr().As4()
	binary.BigEndian.PutUint32(bytes[:], binary.BigEndian.Uint32(bytes[:])|g.Uint32()>>block.Bits())
	return netip.AddrFrom4(bytes)
}

func (g *generator) block() netip.Prefix {
	return netip.PrefixFrom(g.addressIn(netip.MustParsePrefix("10.0.0.0/8")), 24).Masked()
}

// principal returns a user's id of 16 digits, which is unique to i.
func (g *generator) principal(i int) string { return fmt.Sprintf("2%09d%06d", g.IntN(1e9), i) }

// name returns a name that is unique to i.
func (g *generator) name(i int) string { return fmt.Sprint(pick(g, nouns), "-", i) }

func (g *generator) object() string { return fmt.Sprintf("%08x.json", g.Uint32()) }

var (
	nouns = []string{
		"assets", "audit", "backup", "billing", "builds", "events", "exports", "images",
		"invoices", "logs", "media", "models", "orders", "reports", "search", "video",
	}
	objectActions = []string{
		"oss:GetObject", "oss:GetObjectAcl", "oss:GetObjectTagging", "oss:PutObject", "oss:PutObjectAcl",
		"oss:PutObjectTagging", "oss:DeleteObject", "oss:DeleteObjectVersion", "oss:ListObjects", "oss:ListParts",
		"oss:RestoreObject", "oss:AbortMultipartUpload",
	}
)
