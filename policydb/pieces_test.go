package policydb

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/inspect"
)

func rowOf(name, version, statements string) *row {
	return &row{name, everyone, fmt.Appendf(nil, `{"Version": %q, "Statement": [%s]}`, version, statements)}
}

func TestAPatchedSetIsLikeTheWholeAndCompilesLittle(t *testing.T) {
	const policies, writes = 2000, 1500
	random, l := rand.New(rand.NewPCG(1, 2)), loader{Store: &Store{}}
	draw := func(name string) *row {
		effect, version := "Allow", "2012-10-17"
		if random.IntN(20) == 0 {
			effect = "Deny"
		}
		if name == "0" && random.IntN(2) == 0 {
			version = "1"
		}
		return rowOf(name, version, fmt.Sprintf(`{"Effect": %q, "Action": "a:b%d", "Resource": "*"}`, effect, random.IntN(200)))
	}
	rows, compiled := map[string]*row{}, 0
	rowsOf := func(m manifest) (found []row) {
		for _, listed := range m {
			found = append(found, *rows[listed.name])
		}
		return found
	}
	whole := func(m manifest) *form {
		return l.whole(&storedSet{listed: true, manifest: []byte(m.String()), rows: rowsOf(m)}, nil)
	}
	for i := range policies {
		rows[fmt.Sprint(i)] = draw(fmt.Sprint(i))
	}
	m := manifest{}.with(rows)
	held := whole(m)
	for i := range writes {
		name := fmt.Sprint(random.IntN(policies + 100))
		if i%50 == 0 {
			name = "0"
		}
		if rows[name] = draw(name); random.IntN(4) == 0 {
			rows[name] = nil
		}
		m = m.with(map[string]*row{name: rows[name]})
		p, err := readPatch(m, held.pieces, func(m manifest) ([]row, error) { return rowsOf(m), nil })
		require.NoError(t, err)
		compiled += len(p.rows)
		held, err = l.patched(p)
		require.NoError(t, err)
		require.NoError(t, held.err)
		require.LessOrEqual(t, len(held.pieces), 6)
		if i%50 != 0 {
			continue
		}
		want := whole(m).set
		for action := range 200 {
			r := verdict.Request{Action: fmt.Sprint("a:b", action), Resource: "r"}
			require.Equal(t, want.Evaluate(r), held.set.Evaluate(r))
		}
		require.Equal(t, dialectsOf(t, want), dialectsOf(t, held.set))
	}
	assert.Less(t, compiled/writes, 20, "policies compiled for each that was written")
}

func dialectsOf(t *testing.T, set *verdict.Set) string {
	inside, err := inspect.Open(set)
	require.NoError(t, err)
	first, mixed := inside.Dialect()
	return fmt.Sprint(first.Name, mixed)
}

func TestTheMemoryThatIsCountedIsAboutWhatIsTaken(t *testing.T) {
	list := func(n int, format string) string {
		items := make([]string, n)
		for i := range items {
			items[i] = fmt.Sprintf(format, i)
		}
		return strings.Join(items, ",")
	}
	const start = `{"Effect": "Allow", "Action": "a:b", "Resource": `
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // the first only empties pools
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	for shape, statements := range map[string]string{
		"tiny":       start + `"*"}`,
		"usual":      list(4, start+`"docs/%d/*"}`),
		"blank":      start + `"*"}` + strings.Repeat(" ", 20_000),
		"prefixes":   start + "[" + list(2000, `"%d*"`) + "]}",
		"wildcards":  start + "[" + list(500, `"*%d?x*y?"`) + "]}",
		"variables":  start + "[" + list(500, `"${a:b}/%d/${a:c}"`) + "]}",
		"statements": list(300, start+`"*", "Condition": {"NumericLessThan": {"a:n": %d}, "IpAddress": {"a:ip": "10.0.0.0/8"}}}`),
	} {
		r := rowOf("p", "2012-10-17", statements)
		stored := &storedSet{listed: true, manifest: []byte(manifest{{"p", r.checksum()}}.String()), rows: []row{*r}}
		copies := 20 + 200_000/len(r.text)
		entries, counted, before := map[string]*entry{}, 0, heap()
		for i := range copies {
			name := fmt.Sprint("tenant-", i)
			entries[name] = newEntry(name, details{form: loader{Store: &Store{}, maxMemory: 1 << 30}.whole(stored, nil)})
			require.NoError(t, entries[name].err)
			counted += entries[name].memory + entryMemory
		}
		sets := newTable().with(entries)
		ratio := float64(counted) / (heap() - before)
		runtime.KeepAlive(sets)
		t.Logf("%s: %.2f", shape, ratio)
		assert.True(t, 0.9 < ratio && ratio < 2, "%s: %.2f times what is taken", shape, ratio)
	}
}
