package vocab

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEveryEmbeddedServiceIsSound(t *testing.T) {
	var clouds *Catalog
	for dialect, least := range map[string]int{"alibaba": 18_000, "tencent": 15_000, "jdcloud": 2_800, "aws": 22_000} {
		assert.NotEmpty(t, Global(dialect).Keys)
		actions := 0
		for _, name := range clouds.Services(dialect) {
			s := clouds.Service(dialect, name)
			require.NotNil(t, s, name)
			actions += len(s.Actions)
			for i := range s.Actions {
				a := &s.Actions[i]
				isSound := strings.HasPrefix(a.Name, name+":") && s.Action(strings.ToUpper(a.Name)) == a &&
					(len(a.Resources) == 0 || a.Resources[0] == NoResource || len(s.Forms(a)) > 0)
				if !isSound {
					t.Errorf("%s: %+v", dialect, a)
				}
			}
		}
		assert.Greater(t, actions, least, dialect)
	}
	files, err := packed.ReadDir("tables")
	require.NoError(t, err)
	size := int64(0)
	for _, file := range files {
		info, err := file.Info()
		require.NoError(t, err)
		size += info.Size()
	}
	assert.Less(t, size, int64(700_000), "every program that imports the catalogue carries this")
}

func TestATableGivesBackWhatWasPacked(t *testing.T) {
	s := &Service{
		Name: "a", Coverage: Most,
		Actions:   []Action{{"a:Get", "read", []string{"x y"}, []string{"a:k", "b:other"}}, {Name: "a:put"}, {Name: "a:Zap", Resources: []string{NoResource}}},
		Resources: []ResourceType{{"x y", []string{"x/${Id}", "y"}}},
		Keys:      []Key{{"a:k", "text", true}},
	}
	file, err := Pack([]string{"a source"}, nil, []*Service{s})
	require.NoError(t, err)
	table, err := openTable(string(file))
	require.NoError(t, err)
	assert.Equal(t, s, table.service("a"))
	assert.Nil(t, table.service("b"))

	for size := range file {
		_, err := openTable(string(file[:size]))
		assert.Error(t, err, "cut at %d", size)
	}
}

// texts returns every text of at most n of the pieces.
func texts(n int, pieces ...string) []string {
	all := []string{""}
	for start := 0; n > 0; n-- {
		shorter := all[start:]
		start = len(all)
		for _, text := range shorter {
			for _, piece := range pieces {
				all = append(all, text+piece)
			}
		}
	}
	return all
}

func TestFormsMeetExactlyWhenSomeNameHasBoth(t *testing.T) {
	names := texts(6, "a", "/")
	forms := texts(3, "a", "/", anyText, anyByte, segment)
	matches := map[string][]bool{}
	for _, form := range forms {
		pattern := regexp.MustCompile("^" + strings.NewReplacer(anyText, ".*", anyByte, ".", segment, "[^/:]*").Replace(form) + "$")
		for _, name := range names {
			matches[form] = append(matches[form], pattern.MatchString(name))
		}
	}
	for _, f := range forms {
		for _, g := range forms {
			want := false
			for i := range names {
				want = want || matches[f][i] && matches[g][i]
			}
			if Form(f).Meets(Form(g)) != want {
				t.Fatalf("%q and %q: want %v", f, g, want)
			}
		}
	}
}

func TestAGlobMatchesAsARegularExpressionDoes(t *testing.T) {
	for _, text := range texts(4, "a", "B", "*", "?") {
		pattern := regexp.MustCompile("(?i)^" + strings.NewReplacer("*", ".*", "?", ".").Replace(text) + "$")
		if i := slices.IndexFunc(texts(4, "a", "b"), func(name string) bool {
			return ActionGlob("aws", text).Match(name) != pattern.MatchString(name)
		}); i >= 0 {
			t.Fatalf("%q on %q", text, texts(4, "a", "b")[i])
		}
	}
}

func BenchmarkUnpackEveryServiceOfAWS(b *testing.B) {
	for b.Loop() {
		t := readTable("aws")
		for i := range t.entries {
			t.service(t.entries[i].name)
		}
	}
}
