package main

import "strings"

// longRequests is enough for shapes in which one request takes microseconds.
const longRequests = 60

// hostile matches n bytes of "a" against a pattern of n/10 bytes: head, unit
// over and over, and tail. Both grow with n, so at ten times the size a linear
// matcher takes 10 times as long, and a quadratic one 100 times.
func hostile(head, unit, tail string) builder {
	return func(g *generator, n int) (*workload, error) {
		pattern := list(head + strings.Repeat(unit, n/10/len(unit)) + tail)
		p := policy{
			{actions: list("oss:*"), paths: pattern},
			{actions: list("oss:DeleteObject"), paths: pattern, deny: true},
		}
		var requests []request
		for len(requests) < min(g.requests, longRequests) {
			for _, want := range g.triple() {
				r := g.anyRequest()
				r.action, r.path, r.want = "oss:GetObject", strings.Repeat("a", n-1)+"b", want
				switch want {
				case overridden:
					r.action = "oss:DeleteObject"
				case missed:
					r.path = strings.Repeat("a", n)
				}
				requests = append(requests, r)
			}
		}
		return newWorkload(alibaba, []policy{p}, requests), nil
	}
}

// long pads one field of every request to n bytes, against 1,000 statements.
func long(policies family, field func(*request) *string) builder {
	return func(g *generator, n int) (*workload, error) {
		g.requests = min(g.requests, longRequests)
		g.adjust = func(r *request) {
			text := field(r)
			*text += strings.Repeat("Aa", max(n-len(*text), 0)/2)
		}
		return g.workload(alibaba, policies(g, 1000))
	}
}
