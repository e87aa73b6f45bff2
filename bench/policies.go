package main

import (
	"fmt"
	"net/netip"
	"strings"
	"time"
)

// A family makes n statements of one kind.
type family func(g *generator, n int) []policy

// in returns the family's workloads, with verdict's policies in the form f.
func (policies family) in(f form) builder {
	return func(g *generator, n int) (*workload, error) { return g.workload(f, policies(g, n)) }
}

func list(items ...string) []string { return items }

func repeat[T any](n int, item func(i int) T) []T {
	items := make([]T, n)
	for i := range items {
		items[i] = item(i)
	}
	return items
}

// small is one allow with an address condition, and one deny.
func small(g *generator, _ int) []policy {
	bucket := g.name(0)
	return []policy{{
		{actions: list("oss:GetObject"), paths: list(bucket + "/*"), blocks: []netip.Prefix{g.block()}},
		{actions: list("oss:GetObject"), paths: list(bucket + "/secret/*"), deny: true},
	}}
}

// typical is policies of four allows and a deny, on folders of four buckets. A
// statement has a prefix or up to three literal actions. Two in three have an
// address, date or string condition.
func typical(g *generator, n int) []policy {
	buckets := repeat(4, g.name)
	allow := func(i int) statement {
		s := statement{paths: list(pick(g, buckets) + "/" + g.name(i) + "/*")}
		if g.IntN(3) == 0 {
			s.actions = list(pick(g, list("oss:Get*", "oss:Put*", "oss:List*", "oss:*")))
			return s
		}
		for _, j := range g.Perm(len(objectActions))[:1+g.IntN(3)] {
			s.actions = append(s.actions, objectActions[j])
		}
		return s
	}
	return repeat(n/5, func(i int) policy {
		p := policy(repeat(4, func(j int) statement { return allow(4*i + j) }))
		overruled := pick(g, p)
		folder := strings.Replace(overruled.paths[0], "*", "secret/*", 1)
		p = append(p, statement{actions: overruled.actions[:1], paths: list(folder), deny: true})
		for j := range p {
			g.addCondition(&p[j], 5*i+j)
		}
		return p
	})
}

// addCondition leaves every third statement without one.
func (g *generator) addCondition(s *statement, i int) {
	if i%3 == 2 {
		return
	}
	switch g.IntN(3) {
	case 0:
		s.blocks = []netip.Prefix{g.block()}
	case 1:
		s.before = today.AddDate(0, 0, 1+g.IntN(365))
	case 2:
		s.teams = list(g.name(i))
	}
}

// tenants is four statements for each tenant, with its own principal and bucket.
func tenants(g *generator, n int) []policy {
	return repeat(n/4, func(i int) policy {
		who, bucket := list(g.principal(i)), g.name(i)
		return policy{
			{principals: who, actions: list("oss:Get*"), paths: list(bucket + "/*")},
			{principals: who, actions: list("oss:PutObject"), paths: list(bucket + "/uploads/*")},
			{principals: who, actions: list("oss:DeleteObject"), paths: list(bucket + "/*"), blocks: []netip.Prefix{g.block()}},
			{principals: who, actions: list("oss:*"), paths: list(bucket + "/secret/*"), deny: true},
		}
	})
}

// actions differ only in the action. In each five, one is a prefix and one
// denies an action under that prefix.
func actions(g *generator, n int) []policy {
	return repeat(n/5, func(i int) policy {
		action := func(verb, rest string) []string {
			return list(fmt.Sprintf("%s%d:%sItem%d%s", nouns[i/20%len(nouns)], i/20, verb, i%20, rest))
		}
		return policy{
			{actions: action("Describe", "By*")},
			{actions: action("Describe", "BySecret"), deny: true},
			{actions: action(pick(g, list("Create", "Put")), "")},
			{actions: action(pick(g, list("Update", "Modify")), "")},
			{actions: action(pick(g, list("Delete", "Remove")), "")},
		}
	})
}

// differing returns statements that are alike but for what vary sets. In each
// five, four allow values of their own and one denies the first of those.
func differing(action string, vary func(g *generator, s *statement, i int)) family {
	return func(g *generator, n int) []policy {
		return repeat(n/5, func(i int) policy {
			p := repeat(4, func(j int) statement {
				s := statement{actions: list(action)}
				vary(g, &s, 4*i+j)
				return s
			})
			deny := p[0]
			deny.deny = true
			return append(p, deny)
		})
	}
}

// teams differ only in the value of a string condition, which ends in suffix.
func teams(suffix string) family {
	return differing("oss:GetObject", func(g *generator, s *statement, i int) { s.teams = list(g.name(i) + suffix) })
}

// addresses differ only in a block of 256 addresses, as in a gateway's allow-list.
func addresses() family {
	return differing("oss:GetObject", func(g *generator, s *statement, i int) {
		s.blocks = []netip.Prefix{netip.PrefixFrom(netip.AddrFrom4([4]byte{byte(10 + g.IntN(200)), byte(i >> 7), byte(2 * i), 0}), 24)}
	})
}

// levels differ only in a number that the request must equal.
func levels() family {
	return differing("oss:GetObject", func(_ *generator, s *statement, i int) { s.levels = []int{1000 + 2*i} })
}

// windows differ only in the hour for which they hold, as grants that expire do.
func windows() family {
	return differing("oss:GetObject", func(_ *generator, s *statement, i int) {
		s.from = today.Add(time.Duration(3*i) * time.Hour)
		s.before = s.from.Add(time.Hour)
	})
}

// tagged is small, with both statements held to the caller's folder and team.
func tagged(g *generator, _ int) []policy {
	return []policy{{
		{actions: list("s3:GetObject"), paths: list("docs/*"), tagged: true, blocks: []netip.Prefix{g.block()}},
		{actions: list("s3:GetObject"), paths: list("docs/secret/*"), tagged: true, deny: true},
	}}
}

// session is the one statement that a service compiles for a single call.
func session(g *generator, _ int) []policy { return []policy{small(g, 0)[0][:1]} }

// buckets differ only in the resource: a bucket's name, then suffix.
func buckets(action, suffix string) family {
	return differing(action, func(g *generator, s *statement, i int) { s.paths = list(g.name(i) + suffix) })
}

// tables differ only in the number that ends the resource.
func tables() family {
	return differing("dynamodb:GetItem", func(_ *generator, s *statement, i int) { s.paths = list(fmt.Sprint("table/t", i)) })
}

// actionList is one allow with n actions, and one deny.
func actionList(g *generator, n int) []policy {
	p := small(g, 0)[0]
	p[0].actions, p[0].blocks = g.actionNames(n), nil
	p[1].actions = list("oss:*")
	return []policy{p}
}

// blockList is one allow with n address blocks, and one deny.
func blockList(g *generator, n int) []policy {
	p := small(g, 0)[0]
	p[0].blocks = repeat(n, func(int) netip.Prefix { return g.block() })
	return []policy{p}
}

// allLists is one allow with n principals, n actions and n resources, which an
// index must not multiply out, and a deny of a part of each resource.
func allLists(g *generator, n int) []policy {
	names := repeat(n, g.name)
	folders := func(rest string) []string { return repeat(n, func(i int) string { return names[i] + rest }) }
	return []policy{{
		{principals: repeat(n, g.principal), actions: g.actionNames(n), paths: folders("/*")},
		{actions: list("oss:*"), paths: folders("/secret/*"), deny: true},
	}}
}

func (g *generator) actionNames(n int) []string {
	return repeat(n, func(i int) string { return fmt.Sprint(pick(g, objectActions), i) })
}
