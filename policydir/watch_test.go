package policydir_test

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/policydir"
)

// patience bounds a wait for something that takes milliseconds on an idle machine.
const patience = 20 * time.Second

func allows(e verdict.Evaluator, action string) bool {
	return e.Evaluate(verdict.Request{Principal: []string{"alice"}, Action: action, Resource: "docs/1"}).Allowed()
}

// watch returns a watcher of dir, and what it reports.
func watch(t *testing.T, dir string, opts ...policydir.Option) (*policydir.Watcher, <-chan error) {
	t.Helper()
	reports := make(chan error, 100)
	w, err := policydir.Watch(dir, append(opts, policydir.OnReload(func(err error) { reports <- err }))...)
	require.NoError(t, err)
	t.Cleanup(w.Close)
	return w, reports
}

func next(t *testing.T, reports <-chan error) error {
	t.Helper()
	select {
	case err := <-reports:
		return err
	case <-time.After(patience):
		require.FailNow(t, "no reload was reported")
		return nil
	}
}

func TestEachKindOfChangeIsNoticed(t *testing.T) {
	before, after := files{"a.json": policy("Allow", "docs:Read")}, files{"a.json": policy("Allow", "docs:List")}
	for name, prepare := range map[string]func(t *testing.T, dir string) (watched string, change func()){
		"an edit that keeps size and time": func(t *testing.T, dir string) (string, func()) {
			return before.write(t, dir), func() {
				path := filepath.Join(dir, "a.json")
				info, err := os.Stat(path)
				require.NoError(t, err)
				after.write(t, dir)
				require.NoError(t, os.Chtimes(path, info.ModTime(), info.ModTime()))
			}
		},
		"a rename": func(t *testing.T, dir string) (string, func()) {
			return before.write(t, dir), func() {
				files{"a.tmp": after["a.json"]}.write(t, dir)
				require.NoError(t, os.Rename(filepath.Join(dir, "a.tmp"), filepath.Join(dir, "a.json")))
			}
		},
		"a removal": func(t *testing.T, dir string) (string, func()) {
			files{"b.json": after["a.json"]}.write(t, dir)
			return before.write(t, dir), func() { require.NoError(t, os.Remove(filepath.Join(dir, "a.json"))) }
		},
		"a deny in a new sub-folder": func(t *testing.T, dir string) (string, func()) {
			return files{"a.json": allowAll}.write(t, dir), func() { files{"new/b.json": policy("Deny", "docs:Read")}.write(t, dir) }
		},
		"new attachments": func(t *testing.T, dir string) (string, func()) {
			files{"b.json": after["a.json"]}.write(t, dir)
			return before.write(t, dir), func() { files{"attachments.json": `{"a.json": ["bob"], "b.json": "*"}`}.write(t, dir) }
		},
		"a ConfigMap's swap": func(t *testing.T, dir string) (string, func()) {
			m := configMap{dir: dir}
			m.update(t, before)
			return dir, func() { m.update(t, after) }
		},
		"a swap of the link to the folder": func(t *testing.T, dir string) (string, func()) {
			current := filepath.Join(dir, "current")
			link(t, before.write(t, filepath.Join(dir, "1")), current)
			return current, func() { link(t, after.write(t, filepath.Join(dir, "2")), current) }
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir, change := prepare(t, t.TempDir())
			w, reports := watch(t, dir)
			require.True(t, allows(w, "docs:Read"))
			change()
			require.NoError(t, next(t, reports))
			assert.False(t, allows(w, "docs:Read"), "the grant outlived its removal")
			assert.True(t, allows(w, "docs:List"))
		})
	}
}

func TestAFaultKeepsTheWholeLastGoodSet(t *testing.T) {
	good := files{"a.json": allowAll, "b.json": denyDelete, "attachments.json": `{"a.json": ["alice"], "b.json": "*"}`}
	write := func(f files) func(*testing.T, string) { return func(t *testing.T, dir string) { f.write(t, dir) } }
	remove := func(names ...string) func(*testing.T, string) {
		return func(t *testing.T, dir string) {
			for _, name := range names {
				require.NoError(t, os.RemoveAll(filepath.Join(dir, name)))
			}
		}
	}
	for cause, spoil := range map[string]func(*testing.T, string){
		"empty":                     write(files{"b.json": ""}),
		"cut off":                   write(files{"b.json": denyDelete[:40], "a.json": policy("Allow", "other:*")}),
		"permid/7":                  write(files{"b.json": `{"version": "2.0", "statement": [{"effect": "deny", "action": "permid/7", "resource": "*"}]}`}),
		`"b.json" is listed`:        remove("b.json"),
		"attachments.json has gone": remove("attachments.json"),
		"holds no policy":           remove("a.json", "b.json", "attachments.json"),
		"cannot be read":            remove("."),
	} {
		t.Run(cause, func(t *testing.T) {
			dir := good.write(t, t.TempDir())
			w, reports := watch(t, dir, policydir.WithInterval(0))
			inForce := w.Set()

			spoil(t, dir)
			for range 2 {
				assert.ErrorContains(t, w.Reload(), cause)
				assert.ErrorContains(t, next(t, reports), cause)
				assert.Same(t, inForce, w.Set())
			}

			good.write(t, dir)
			require.NoError(t, w.Reload())
			assert.NoError(t, next(t, reports))
			assert.NotSame(t, inForce, w.Set())
		})
	}
}

func TestAFolderThatIsCopiedAnewWaitsForItsAttachments(t *testing.T) {
	tenant := files{"t/a.json": allowAll, "t/attachments.json": `{"a.json": ["bob"]}`}
	dir := files{"guardrail.json": denyDelete}.write(t, tenant.write(t, t.TempDir()))
	w, _ := watch(t, dir, policydir.WithInterval(0))
	require.NoError(t, os.RemoveAll(filepath.Join(dir, "t")))
	require.NoError(t, w.Reload())

	files{"t/a.json": allowAll}.write(t, dir)
	assert.ErrorContains(t, w.Reload(), "attachments.json has gone")
	assert.False(t, allows(w, "docs:Read"), "bob's policy counted for alice")
	tenant.write(t, dir)
	assert.NoError(t, w.Reload())
}

func TestAFaultAtStartUpIsAnError(t *testing.T) {
	w, err := policydir.WatchFS(files{"a.json": allowAll, "b.json": ""}.fs())
	require.ErrorContains(t, err, "b.json")
	for _, w := range []*policydir.Watcher{w, {}} {
		assert.False(t, allows(w, "docs:Read"))
		assert.Error(t, w.Reload())
		w.Close()
	}
}

func TestAStandingFaultIsReportedOnceAndSoIsItsEnd(t *testing.T) {
	dir := files{"a.json": allowAll}.write(t, t.TempDir())
	w, reports := watch(t, dir, policydir.WithInterval(time.Millisecond))
	files{"b.json": ""}.write(t, dir)
	assert.ErrorContains(t, next(t, reports), "b.json")
	time.Sleep(50 * time.Millisecond)
	require.NoError(t, os.Remove(filepath.Join(dir, "b.json")))
	assert.NoError(t, next(t, reports))

	w.Close()
	files{"b.json": denyDelete}.write(t, dir)
	time.Sleep(50 * time.Millisecond)
	assert.Empty(t, reports, "a closed watcher reloaded")
	assert.True(t, allows(w, "docs:Delete"))
}

// version returns files that show, by which statement decides, that they were
// read together: each allows an action that the other denies only in this version.
func version(n int) files {
	const text = `{"Version": "1", "Statement": [
		{"Sid": "v%[1]d", "Effect": "Allow", "Action": ["docs:Read", "trap:%[2]s%[1]d"], "Resource": "*"},
		{"Sid": "v%[1]d", "Effect": "Deny", "Action": "trap:%[3]s%[1]d", "Resource": "*"}]}`
	return files{"a.json": fmt.Sprintf(text, n, "A", "B"), "b.json": fmt.Sprintf(text, n, "B", "A")}
}

func TestEachRequestSeesOneWholeSetThroughHundredsOfReloads(t *testing.T) {
	const updates = 300
	m := configMap{dir: t.TempDir()}
	m.update(t, version(0))
	var good, failed atomic.Int64
	w, err := policydir.Watch(m.dir, policydir.WithInterval(time.Millisecond), policydir.OnReload(func(err error) {
		if err != nil {
			failed.Add(1)
		} else {
			good.Add(1)
		}
	}))
	require.NoError(t, err)
	defer w.Close()

	var done atomic.Bool
	var callers sync.WaitGroup
	defer callers.Wait()
	defer done.Store(true)
	for range 4 {
		callers.Add(1)
		go func() {
			defer callers.Done()
			for latest := 0; !done.Load() && !t.Failed(); runtime.Gosched() {
				assert.True(t, allows(w, "docs:Read"))
				set, n := w.Set(), -1
				_, err := fmt.Sscanf(set.Evaluate(verdict.Request{Action: "docs:Read", Resource: "*"}).Sid, "v%d", &n)
				assert.NoError(t, err)
				assert.GreaterOrEqual(t, n, latest, "an older set came back")
				assert.False(t, allows(set, fmt.Sprint("trap:A", n)), "a.json of version %d is in force without its b.json", n)
				latest = n
			}
		}()
	}

	for n := 1; n <= updates; n++ {
		keys, broken := version(n), n%3 == 1
		if broken {
			keys["b.json"] = keys["b.json"][:n%100]
		}
		m.update(t, keys)
		require.Equal(t, broken, w.Reload() != nil, "version %d", n)
	}
	assert.GreaterOrEqual(t, good.Load(), int64(updates*2/3))
	assert.GreaterOrEqual(t, failed.Load(), int64(updates/3))
}

func TestWatchingAddsNoAllocationToADecision(t *testing.T) {
	w, _ := watch(t, files{"a.json": allowAll}.write(t, t.TempDir()), policydir.WithInterval(0))
	r := verdict.Request{Action: "docs:Read", Resource: "docs/1"}
	set := w.Set()
	assert.Equal(t, testing.AllocsPerRun(100, func() { set.Evaluate(r) }), testing.AllocsPerRun(100, func() { w.Evaluate(r) }))
}
