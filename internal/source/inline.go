package source

import (
	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/jsontree"
)

// Policy parses a policy that stands inside d. The places of its statements, or of its
// problems, are those in d's file.
func (d *Doc) Policy(n jsontree.Node, opts ...verdict.ParseOption) (*verdict.Policy, error) {
	_, firstColumn := d.Locate(n.Offset)
	firstLine := d.Line(n.Offset)
	place := func(line, column *int) {
		if *line == 1 {
			*column += firstColumn - 1
		}
		*line += firstLine - 1
	}
	opts = append([]verdict.ParseOption{verdict.WithName(d.Name)}, opts...)
	policy, err := verdict.Parse([]byte(d.Text[n.Offset:n.End]), opts...)
	if err != nil {
		problems := ProblemsOf(err)
		for i := range problems {
			place(&problems[i].Line, &problems[i].Column)
		}
		return nil, problems
	}
	for i := range policy.Statements {
		place(&policy.Statements[i].Line, &policy.Statements[i].Column)
	}
	return policy, nil
}
