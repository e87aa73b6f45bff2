package schema_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/integration/schema"
	"github.com/verdict/verdict/internal/canonical"
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/jsontree"
	"github.com/verdict/verdict/internal/samples"
)

var update = flag.Bool("update", false, "rewrite the files in schema/")

func pathOf(d *dialect.Dialect) string { return "../../schema/" + d.Name + ".schema.json" }

func TestSchemasAreCurrent(t *testing.T) {
	for _, d := range dialect.All() {
		want, err := schema.Generate(d)
		require.NoError(t, err)
		if *update {
			require.NoError(t, os.WriteFile(pathOf(d), want, 0o644))
		}
		got, err := os.ReadFile(pathOf(d))
		require.NoError(t, err)
		assert.Equal(t, string(want), string(got), "run: go test ./integration/schema -update")
	}
}

// validator returns a function that holds a text to the file of a dialect.
func validator(t *testing.T) func(*dialect.Dialect, string) error {
	schemas := map[*dialect.Dialect]func([]byte) error{}
	for _, d := range dialect.All() {
		schemas[d] = publishedSchema(t, d.Name)
	}
	return func(d *dialect.Dialect, text string) error { return schemas[d]([]byte(text)) }
}

func assertCanonicalFormsFit(t *testing.T, texts []string) {
	require.NotEmpty(t, texts)
	validate := validator(t)
	for _, text := range texts {
		policy, err := verdict.Parse([]byte(text))
		require.NoError(t, err, text)
		doc, _ := jsontree.Read([]byte(text), jsontree.PolicyDepth)
		d := dialect.ByVersion(policy.Version)
		assert.NoError(t, validate(d, string(canonical.Format(doc.Root, d))), text)
	}
	t.Logf("%d documents", len(texts))
}

func TestConformancePoliciesFit(t *testing.T) { assertCanonicalFormsFit(t, samples.Policies(t)) }

func TestCorpusFits(t *testing.T) {
	var texts []string
	for _, document := range samples.Corpus(t) {
		if document.Valid {
			texts = append(texts, document.Text)
		}
	}
	assertCanonicalFormsFit(t, texts)
}

// sample returns a policy of d, with more members in its statement.
func sample(d *dialect.Dialect, more string) string {
	w := d.SpellAll(dialect.Version, dialect.Statements, dialect.Effect, dialect.Deny, dialect.Action, dialect.Resource)
	return fmt.Sprintf(`{%q: %q, %q: [{%q: %q, %q: "a:b", %q: "*"%s}]}`, w[0], d.Versions[0], w[1], w[2], w[3], w[4], w[5], more)
}

func TestMisspeltWordsDoNotFit(t *testing.T) {
	validate := validator(t)
	for _, d := range dialect.All() {
		for _, op := range d.Operators() {
			text := sample(d, fmt.Sprintf(`, %q: {%q: "x"}, %q: {%q: {"k": "true"}}`,
				d.Spell(dialect.Principal), d.PrincipalKeys[0], d.Spell(dialect.Conditions), op.Name))
			require.NoError(t, validate(d, text), text)

			words := append(d.SpellAll(dialect.Version, dialect.Statements, dialect.Effect, dialect.Deny, dialect.Action,
				dialect.Resource, dialect.Principal, dialect.Conditions), d.Versions[0], d.PrincipalKeys[0], op.Name)
			for _, word := range words {
				misspelt := strings.Replace(text, `"`+word+`"`, `"`+word+`z"`, 1)
				assert.Error(t, validate(d, misspelt), misspelt)
			}
		}
	}
}

// Each of these shapes is right in some dialect or in none.
func TestSchemaAndParserAgreeOnShape(t *testing.T) {
	validate := validator(t)
	for _, d := range dialect.All() {
		equals := d.Operators()[0].Name
		for member, values := range map[dialect.Member][]string{
			dialect.Sid:          {`"a"`, `1`},
			dialect.ID:           {`"a"`},
			dialect.NotAction:    {`"a:b"`},
			dialect.NotResource:  {`"a"`},
			dialect.NotPrincipal: {`"*"`},
			dialect.Principal:    {`"*"`, `["*"]`, `"123"`, `["123"]`, `[]`, `{}`, `""`, `null`},
			dialect.Conditions: {
				`{}`, `[]`, `[{}]`, `{"OP": {}}`, `{"OP": {"k": []}}`, `{"OP": {"": "v"}}`, `{"OP": {"k": [1, true, ""]}}`,
				`{"OP": {"k": null}}`, `{"OP": {"k": [[]]}}`, `{"StringEquals": {"k": "v"}}`, `{"string_equal": {"k": "v"}}`,
			},
		} {
			for _, value := range values {
				text := sample(d, fmt.Sprintf(", %q: %s", d.Spell(member), strings.ReplaceAll(value, "OP", equals)))
				_, err := verdict.Parse([]byte(text))
				assert.Equal(t, err == nil, validate(d, text) == nil, "%s\nthe parser says: %v", text, err)
			}
		}
	}
}

func TestCommonNamesAreOfferedAndOthersAccepted(t *testing.T) {
	validate := validator(t)
	for _, d := range dialect.All() {
		text, err := os.ReadFile(pathOf(d))
		require.NoError(t, err)
		var file struct {
			Definitions struct {
				Action struct{ AnyOf []struct{ Enum []string } }
				Keys   struct{ Properties map[string]json.RawMessage }
			}
		}
		require.NoError(t, json.Unmarshal(text, &file))
		assert.Contains(t, file.Definitions.Action.AnyOf[0].Enum, d.Storage.Service+":GetObject", d.Name)
		assert.NotEmpty(t, file.Definitions.Keys.Properties, d.Name)
		if key := d.Keys[dialect.SourceAddress]; key != "" {
			assert.Contains(t, file.Definitions.Keys.Properties, key)
		}

		// The sample's action is in no catalogue either.
		for _, key := range append(slices.Collect(maps.Keys(file.Definitions.Keys.Properties)), "my:own") {
			condition := fmt.Sprintf(`, %q: {%q: {%q: ["v", 1]}}`, d.Spell(dialect.Conditions), d.Operators()[0].Name, key)
			assert.NoError(t, validate(d, sample(d, condition)), key)
		}
	}
}
