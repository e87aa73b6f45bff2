package main

import (
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"slices"

	"github.com/verdict/verdict"
)

// A managedUse says which of the managed policies go into the set, and how.
type managedUse int

const (
	allManaged managedUse = iota // among them is one that denies everything
	allowsOnly
	threeToACaller
)

// A managedPolicy is a real policy, and a set that holds nothing else.
type managedPolicy struct {
	document
	statements []verdict.Statement
	alone      *verdict.Set
}

// managed returns workloads of up to n real policies. Their requests are made
// from the statements, and the mix of answers is whatever the policies give.
func managed(use managedUse) builder {
	return func(g *generator, n int) (*workload, error) {
		policies, err := readManaged(g.corpus)
		if err != nil {
			return nil, err
		}
		if use == allowsOnly {
			policies = slices.DeleteFunc(policies, managedPolicy.denies)
		}
		if len(policies) == 0 {
			return nil, fmt.Errorf("%s has no policy for this shape", g.corpus)
		}
		g.Shuffle(len(policies), func(i, j int) { policies[i], policies[j] = policies[j], policies[i] })
		policies = policies[:min(n, len(policies))]

		caller := func(i int) string { return fmt.Sprint("arn:aws:iam::111122223333:role/r", i/3) }
		w := &workload{form: awsAnyService, compile: oneSet}
		for i, p := range policies {
			if use == threeToACaller {
				p.attachedTo = list(caller(i))
			}
			w.documents = append(w.documents, p.document)
			w.size += len(p.statements)
		}
		w.requests = repeat(g.requests, func(int) request {
			i := g.IntN(len(policies))
			r, inForce := g.requestFor(pick(g, policies[i].statements)), policies
			r.principal = caller(i)
			if use == threeToACaller {
				inForce = policies[i/3*3 : min(i/3*3+3, len(policies))]
			}
			r.want = askEach(inForce, w.form.typedRequest(&r))
			return r
		})
		return w, nil
	}
}

func (p managedPolicy) denies() bool {
	return slices.ContainsFunc(p.statements, func(s verdict.Statement) bool { return s.Effect == verdict.Deny })
}

// askEach combines the answers of the policies one by one. No peer reads these
// policies, so this checks only that a large set agrees with its parts.
func askEach(policies []managedPolicy, r verdict.Request) answer {
	result := missed
	for _, p := range policies {
		switch p.alone.Evaluate(r).Outcome {
		case verdict.ExplicitDeny:
			return overridden
		case verdict.Allowed:
			result = allowed
		}
	}
	return result
}

var wildcardOrVariable = regexp.MustCompile(`[*?]|\$\{[^}]*\}`)

// requestFor fills in an action and a resource of s. One in three has the last
// letter of its action changed.
func (g *generator) requestFor(s verdict.Statement) request {
	fill := func(patterns []string) string {
		return wildcardOrVariable.ReplaceAllStringFunc(pick(g, patterns), func(mark string) string {
			if mark == "?" {
				return "x"
			}
			return pick(g, nouns)
		})
	}
	r := g.anyRequest()
	r.action = fill(slices.Concat(s.Action, s.NotAction))
	r.path = fill(slices.Concat(s.Resource, s.NotResource))
	if g.IntN(3) == 0 {
		r.action = missByOne(r.action, r.action)
	}
	return r
}

// readTexts reads JSON lines, each with a policy as the string "text".
func readTexts(path string) (texts [][]byte, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	for lines := json.NewDecoder(file); lines.More(); {
		var line struct{ Text string }
		if err := lines.Decode(&line); err != nil {
			return nil, fmt.Errorf("%s, policy %d: %w", path, len(texts)+1, err)
		}
		texts = append(texts, []byte(line.Text))
	}
	return texts, nil
}

func readManaged(path string) ([]managedPolicy, error) {
	texts, err := readTexts(path)
	policies := make([]managedPolicy, len(texts))
	for i, text := range texts {
		p, parseErr := verdict.Parse(text, verdict.WithKind(verdict.IdentityPolicy))
		if parseErr != nil {
			return nil, fmt.Errorf("%s, policy %d: %w", path, i+1, parseErr)
		}
		policies[i] = managedPolicy{document: document{text: text}, statements: p.Statements}
		if policies[i].alone, err = verdict.Compile([]*verdict.Policy{p}); err != nil {
			break
		}
	}
	return policies, err
}
