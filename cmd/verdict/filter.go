package main

import (
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verdict/verdict/cmd/verdict/internal/eval"
	"github.com/verdict/verdict/cmd/verdict/internal/input"
	"github.com/verdict/verdict/cmd/verdict/internal/terminal"
	"github.com/verdict/verdict/filter"
	"github.com/verdict/verdict/internal/words"
)

type filterCall struct {
	in     *input.Reader
	caller callerFlags
	layers eval.Layers

	prefixes, columns            []string
	action, nameColumn, database string
	first                        int
	json                         bool
}

func newFilterCommand() *cobra.Command {
	var c filterCall
	cmd := &cobra.Command{
		Use:   "filter POLICY... --action A --resource-prefix TEXT --resource-column COLUMN --sql DATABASE",
		Short: "Write the SQL that selects the rows a caller may reach",
		Long: `Write the WHERE clause that selects the rows a caller may reach. A row's resource
is the prefix followed by the value of a column, and --column takes a condition
key from the row too. A row passes exactly when eval would allow it.

The first word printed is all, none or some. The clause and its arguments follow.
A statement that cannot be written exactly is an error; see docs/filter.md.`,
		Example: `  $ verdict filter examples/policies/office.json --action oss:GetObject --context acs:SourceIp=42.120.66.7 \
      --resource-prefix acs:oss:cn-hangzhou:1234:reports/ --resource-column name --sql postgres`,
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	addSingleFlag(cmd, &c.action, "action", "the `ACTION` that the caller wants to do")
	flags.StringArrayVar(&c.prefixes, "resource-prefix", nil,
		"the `TEXT` that every row's resource starts with; it may be ''")
	addSingleFlag(cmd, &c.nameColumn, "resource-column", "the `COLUMN` that holds the rest of the resource, as SQL")
	flags.StringArrayVar(&c.columns, "column", nil,
		"a condition key from the row, as `KEY=COLUMN[:TYPE]`; TYPE is text, number, bool or time")
	addChoiceFlag(cmd, &c.database, "sql", "the database", string(filter.SQLite), string(filter.Postgres), string(filter.MySQL))
	flags.IntVar(&c.first, "first-placeholder", 1, "the `NUMBER` of the first placeholder, for postgres")
	c.caller.addTo(cmd)
	flags.BoolVar(&c.json, "json", false, "print JSON")
	addLayerFlags(cmd, &c.layers)
	c.in = addInputFlags(cmd, embeddedFlags, actionSetsFlag, sharedFlag)
	return cmd
}

type filterAnswer struct {
	Rows  filter.Rows `json:"rows"`
	Where string      `json:"where"`
	Args  []any       `json:"args"`
}

func (c *filterCall) run(cmd *cobra.Command, args []string) error {
	query, err := c.query(cmd)
	if err != nil {
		return err
	}
	c.layers.Identity = args
	judge, err := c.layers.Compile(c.in)
	if err != nil {
		return err
	}
	f, err := filter.New(judge.Policies(), query)
	if err != nil {
		return err
	}
	where, values, err := f.Where(filter.Engine(c.database), c.first)
	if err != nil {
		return err
	}
	clause := filterAnswer{f.Rows(), where, values}
	if c.json {
		return newJSONEncoder(cmd.OutOrStdout()).Encode(clause)
	}
	return clause.print(cmd.OutOrStdout())
}

func (a filterAnswer) print(w io.Writer) error {
	var args strings.Builder
	if err := newJSONEncoder(&args).Encode(a.Args); err != nil {
		return err
	}
	_, err := io.WriteString(w, terminal.PrintableLines(fmt.Sprintf("%s\nwhere: %s\nargs: %s", a.Rows, a.Where, &args)))
	return err
}

func (c *filterCall) query(cmd *cobra.Command) (filter.Query, error) {
	var q filter.Query
	switch {
	case c.action == "":
		return q, usageErrorf(cmd, "--action is missing")
	case len(c.prefixes) != 1:
		return q, usageErrorf(cmd,
			"give --resource-prefix once; if the column holds the whole resource, give --resource-prefix ''")
	case c.nameColumn == "":
		return q, usageErrorf(cmd, "--resource-column is missing; name the column that holds the rest of the resource")
	case c.database == "":
		return q, usageErrorf(cmd, "--sql is missing; give sqlite, postgres or mysql")
	}
	r, err := c.caller.request(cmd)
	if err != nil {
		return q, err
	}
	q = filter.Query{
		Principal: r.Principal, Action: c.action, Context: r.Context,
		ResourcePrefix: eval.Name(cmd.ErrOrStderr(), c.prefixes[0]),
		ResourceColumn: c.nameColumn, Columns: map[string]filter.Column{},
	}
	for _, pair := range c.columns {
		key, text, ok := strings.Cut(pair, "=")
		if !ok || key == "" {
			return q, usageErrorf(cmd, "--column %s is not KEY=COLUMN[:TYPE]", words.Quote(pair))
		}
		if _, repeated := q.Columns[key]; repeated {
			return q, usageErrorf(cmd, "--column is given twice for the key %s", words.Quote(key))
		}
		q.Columns[key] = readColumn(text)
	}
	return q, nil
}

// typedColumn does not take PostgreSQL's cast, as in id::text, for a type.
var typedColumn = regexp.MustCompile(`(?s)^(|.*[^:]):(\w+)$`)

func readColumn(text string) filter.Column {
	if m := typedColumn.FindStringSubmatch(text); m != nil {
		return filter.Column{SQL: m[1], Type: filter.Type(strings.ToLower(m[2]))}
	}
	return filter.Column{SQL: text}
}
