package check

import (
	"path/filepath"
	"slices"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/source"
)

// checkAccount checks an account's file: its names, and then each of its policies.
func (c *Checker) checkAccount(arg string) (findings []Finding) {
	name, _ := c.In.Sniff(arg)
	c.report.examined[wholePath(name)] = true
	a, err := c.In.AccountFile(arg)
	doc := source.ReadDoc(source.File{Name: name, Data: c.In.Contents(name)}, 1)
	problems := source.ProblemsOf(err)
	if err == nil {
		problems = doc.TakeProblems()
	}
	if len(problems) > 0 {
		c.report.Counts.Unread++
		return c.inPolicy("", nil, problems)
	}
	for _, d := range documentsOf(doc.Root) {
		opts := append(c.In.ParseOptions(), verdict.WithDialect(a.Dialect), verdict.WithKind(d.kind))
		if d.Kind == jsontree.Object {
			findings = append(findings, c.checkInline(doc, d, opts)...)
			continue
		}
		path := filepath.Join(filepath.Dir(name), filepath.FromSlash(d.Text))
		if !c.report.examined[wholePath(path)] && !c.excludes(path) {
			c.report.examined[wholePath(path)] = true
			findings = append(findings, c.checkDocument("", c.In.Read(path), opts)...)
		}
	}
	// A service's own names for its callers are not the cloud's.
	return slices.DeleteFunc(findings, func(f Finding) bool {
		return a.Names == account.OwnNames && f.Code == "malformed-principal"
	})
}

func (c *Checker) checkDocument(address string, f source.File, opts []verdict.ParseOption) []Finding {
	if f.Err != nil {
		c.report.Counts.Skipped++
		return c.inPolicy(address, nil, f.Problems())
	}
	c.report.Counts.Checked++
	findings := c.inPolicy(address, f.Data, c.judge(f.Data, append(opts, verdict.WithName(f.Name))...))
	return append(findings, c.gate.holdFile(source.Policy{File: f}, opts)...)
}

// checkInline moves the findings of a document to their places in the account's file.
func (c *Checker) checkInline(doc *source.Doc, d document, opts []verdict.ParseOption) []Finding {
	findings := c.checkDocument(d.address, source.File{Name: doc.Name, Data: []byte(doc.Text[d.Offset:d.End])}, opts)
	line, column := doc.Locate(d.Offset)
	for i, f := range findings {
		if f.Line == 1 {
			findings[i].Column += column - 1
		}
		if f.Line > 0 {
			findings[i].Line += line - 1
		}
		findings[i].address = d.address
	}
	return findings
}

// A document is a policy in an account's file, or the path of one.
type document struct {
	jsontree.Node
	address string
	kind    verdict.Kind
}

func documentsOf(root jsontree.Node) (documents []document) {
	addAll := func(address string, policies jsontree.Node) {
		for _, n := range policies.Items {
			documents = append(documents, document{n, address + "/" + n.Name, verdict.IdentityPolicy})
		}
	}
	for _, part := range root.Items {
		if part.Name == "policies" {
			addAll(part.Name, part)
		}
		if !slices.Contains([]string{"groups", "users", "roles"}, part.Name) {
			continue
		}
		for _, holder := range part.Items {
			for _, n := range holder.Items {
				switch address := part.Name + "/" + holder.Name + "/" + n.Name; n.Name {
				case "inline":
					addAll(address, n)
				case "trust":
					documents = append(documents, document{n, address, verdict.ResourcePolicy})
				}
			}
		}
	}
	return documents
}
