package policydir_test

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/policydir"
)

func policy(effect, action string) string {
	return fmt.Sprintf(`{"Version": "1", "Statement": [{"Effect": %q, "Action": %q, "Resource": "*"}]}`, effect, action)
}

var (
	allowAll   = policy("Allow", "docs:*")
	denyDelete = policy("Deny", "docs:Delete")
)

// files maps slash-separated paths to contents.
type files map[string]string

func (f files) fs() fstest.MapFS {
	fsys := fstest.MapFS{}
	for name, text := range f {
		fsys[name] = &fstest.MapFile{Data: []byte(text)}
	}
	return fsys
}

func (f files) write(t testing.TB, dir string) string {
	t.Helper()
	for name, text := range f {
		path := filepath.Join(dir, name)
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o755))
		require.NoError(t, os.WriteFile(path, []byte(text), 0o644))
	}
	return dir
}

func link(t testing.TB, target, name string) {
	t.Helper()
	require.NoError(t, os.Symlink(target, name+"_tmp"))
	require.NoError(t, os.Rename(name+"_tmp", name))
}

// A configMap updates a folder in the kubelet's order of steps.
type configMap struct {
	dir     string
	version int
	keys    files
}

func (m *configMap) update(t testing.TB, keys files) {
	t.Helper()
	old := filepath.Join(m.dir, fmt.Sprint("..v", m.version))
	m.version++
	keys.write(t, filepath.Join(m.dir, fmt.Sprint("..v", m.version)))
	link(t, fmt.Sprint("..v", m.version), filepath.Join(m.dir, "..data"))
	for key := range keys {
		if _, had := m.keys[key]; !had {
			require.NoError(t, os.Symlink("..data/"+key, filepath.Join(m.dir, key)))
		}
	}
	for key := range m.keys {
		if _, kept := keys[key]; !kept {
			require.NoError(t, os.Remove(filepath.Join(m.dir, key)))
		}
	}
	require.NoError(t, os.RemoveAll(old))
	m.keys = keys
}

func names(policies []*verdict.Policy) []string {
	var all []string
	for _, p := range policies {
		all = append(all, filepath.ToSlash(p.Name))
	}
	return all
}

func TestLoadFindsEveryPolicyAndNothingElse(t *testing.T) {
	policies, err := policydir.LoadFS(files{
		"b.json": allowAll, "A.JSON": allowAll, "团队 一/deep/deny.Json": denyDelete, "folder.json/c.json": allowAll,
		"envelope.json": fmt.Sprintf(`{"PolicyVersion": {"PolicyDocument": %q}}`, allowAll),
		"README.md":     "text", "b.json~": "old", "._b.json": "\x00\x05\x16\x07", ".vscode/settings.json": "{}",
	}.fs())
	require.NoError(t, err)
	assert.Equal(t, []string{"A.JSON", "b.json", "envelope.json", "folder.json/c.json", "团队 一/deep/deny.Json"}, names(policies))
}

func TestAttachmentsComeFromTheNearestFile(t *testing.T) {
	policies, err := policydir.LoadFS(files{
		"Attachments.JSON": "\ufeff" + `{"all.json": "*", "none.json": [], "one.json": "user/a", "sub/two.json": ["user/a", "group/b"]}`,
		"all.json":         allowAll, "none.json": allowAll, "one.json": allowAll, "sub/two.json": allowAll,
		"tenant/attachments.json": `{"own.json": ["user/c"]}`, "tenant/own.json": allowAll,
	}.fs())
	require.NoError(t, err)
	got := map[string][]string{}
	for _, p := range policies {
		got[p.Name] = p.AttachedTo
	}
	assert.Equal(t, map[string][]string{
		"all.json": nil, "none.json": {}, "one.json": {"user/a"}, "sub/two.json": {"user/a", "group/b"}, "tenant/own.json": {"user/c"},
	}, got)
}

func TestAFaultyFolderIsRefusedWithPlaceAndCause(t *testing.T) {
	attached := func(text string) files { return files{"a.json": allowAll, "attachments.json": text} }
	for name, test := range map[string]struct {
		folder       files
		place, cause string
	}{
		"no file":           {files{}, ".: ", "holds no policy"},
		"only attachments":  {files{"attachments.json": "{}"}, ".: ", "holds no policy"},
		"empty policy":      {files{"a.json": allowAll, "b.json": ""}, "b.json:1:1: ", "empty"},
		"half a policy":     {files{"a.json": allowAll, "sub/b.json": denyDelete[:30]}, "sub/b.json:1:", "cut off"},
		"huge policy":       {files{"a.json": allowAll + strings.Repeat(" ", 1<<20)}, "a.json: ", "too large"},
		"hidden deny":       {files{"a.json": allowAll, ".b.json": denyDelete}, ".b.json: ", "may hold a deny"},
		"unlisted policy":   {attached(`{}`), "attachments.json:1:1: ", `"a.json" is not listed`},
		"absent policy":     {attached(`{"a.json": "*",` + "\n" + ` "deny.json": "*"}`), "attachments.json:2:2: ", `"deny.json" is listed`},
		"misspelt policy":   {attached(`{"A.json": "*"}`), "attachments.json:1:2: ", `did you mean "a.json"?`},
		"listed twice":      {attached(`{"a.json": [], "a.json": "*"}`), "attachments.json:1:16: ", "repeated"},
		"null names":        {attached(`{"a.json": null}`), "attachments.json:1:12: ", "not null"},
		"number as a name":  {attached(`{"a.json": [7]}`), "attachments.json:1:13: ", "not a number"},
		"empty name":        {attached(`{"a.json": ""}`), "attachments.json:1:12: ", "empty"},
		"star in a list":    {attached(`{"a.json": ["*"]}`), "attachments.json:1:12: ", "without the list"},
		"null attachments":  {attached(`null`), "attachments.json:1:1: ", "must be an object"},
		"empty attachments": {attached(``), "attachments.json:1:1: ", "empty"},
		"two attachments": {
			files{"a.json": allowAll, "ATTACHMENTS.json": `{"a.json": []}`, "attachments.json": `{"a.json": "*"}`},
			"attachments.json: ", "second attachments file",
		},
		"listed at two levels": {
			files{"attachments.json": `{"t/a.json": "*"}`, "t/attachments.json": `{"a.json": []}`, "t/a.json": denyDelete},
			"attachments.json:1:2: ", `"t/a.json" is listed`,
		},
	} {
		t.Run(name, func(t *testing.T) {
			policies, err := policydir.LoadFS(test.folder.fs())
			assert.Nil(t, policies)
			var problems verdict.Problems
			require.ErrorAs(t, err, &problems)
			last := problems[len(problems)-1].Error()
			assert.True(t, strings.HasPrefix(last, test.place), last)
			assert.Contains(t, last, test.cause)
		})
	}
}

func TestWhatIsNotAFolderIsRefused(t *testing.T) {
	dir := files{"a.json": allowAll}.write(t, t.TempDir())
	for _, path := range []string{"", filepath.Join(dir, "absent"), filepath.Join(dir, "a.json")} {
		_, err := policydir.Load(path)
		assert.ErrorContains(t, err, "cannot be read", path)
	}
	_, err := policydir.LoadFS(nil)
	assert.ErrorContains(t, err, "nil")
}

func TestLinks(t *testing.T) {
	outside := files{"deny.json": denyDelete}.write(t, t.TempDir())
	for name, test := range map[string]struct{ link, target, want string }{
		"to a file":        {"b.json", filepath.Join(outside, "deny.json"), ""},
		"to a folder":      {"shared", outside, ""},
		"dangling":         {"b.json", "absent", "cannot be read"},
		"dangling folder":  {"shared", "absent", "cannot be read"},
		"dangling version": {"..data", "absent", "cannot be read"},
		"loop":             {"again", ".", "a folder that contains it"},
		"to a device":      {"b.json", os.DevNull, "not a regular file"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := files{"a.json": allowAll}.write(t, t.TempDir())
			link(t, "user@host.1234", filepath.Join(dir, ".#a.json")) // an editor's lock
			link(t, test.target, filepath.Join(dir, test.link))
			policies, err := policydir.Load(dir)
			if test.want != "" {
				assert.ErrorContains(t, err, test.want)
				return
			}
			require.NoError(t, err)
			assert.Len(t, policies, 2)
		})
	}
}

func TestAConfigMapIsReadOnceAndFromItsCurrentVersion(t *testing.T) {
	m := configMap{dir: t.TempDir()}
	m.update(t, files{"a.json": allowAll, "removed.json": allowAll})

	// Just after a swap: the new key has no link yet, and the old one's dangles.
	files{"a.json": allowAll, "new.json": denyDelete}.write(t, filepath.Join(m.dir, "..next"))
	link(t, "..next", filepath.Join(m.dir, "..data"))
	files{"mounted/b.json": denyDelete}.write(t, m.dir)

	policies, err := policydir.LoadFS(os.DirFS(m.dir))
	require.NoError(t, err)
	assert.Equal(t, []string{"a.json", "mounted/b.json", "new.json"}, names(policies))
}

// hookedFS calls a function before each file is opened.
type hookedFS struct {
	fs.FS
	before func(name string) error
}

func (h hookedFS) Open(name string) (fs.File, error) {
	if err := h.before(name); err != nil {
		return nil, err
	}
	return h.FS.Open(name)
}

func TestASwapInTheMiddleOfAReadDoesNotMixVersions(t *testing.T) {
	m := configMap{dir: t.TempDir()}
	m.update(t, files{"a.json": policy("Allow", "v:Old"), "b.json": policy("Deny", "v:Old")})
	policies, err := policydir.LoadFS(hookedFS{os.DirFS(m.dir), func(name string) error {
		if strings.HasSuffix(name, "b.json") && m.version == 1 {
			m.update(t, files{"a.json": policy("Allow", "v:New"), "b.json": policy("Deny", "v:New")})
		}
		return nil
	}})
	require.NoError(t, err)
	require.Len(t, policies, 2)
	for _, p := range policies {
		assert.Equal(t, []string{"v:New"}, p.Statements[0].Action, p.Name)
	}
}

func TestAFolderThatNeverRestsIsRefused(t *testing.T) {
	fsys := files{"a.json": allowAll}.fs()
	_, err := policydir.LoadFS(hookedFS{fsys, func(string) error {
		fsys["a.json"].Data = append(fsys["a.json"].Data, ' ')
		return nil
	}})
	assert.ErrorContains(t, err, "keeps changing")
}

func TestAnUnreadableFileOrFolderIsNeverSkipped(t *testing.T) {
	for _, denied := range []string{"sub", "sub/deny.json", "attachments.json"} {
		fsys := files{"a.json": allowAll, "sub/deny.json": denyDelete, "attachments.json": `{"a.json": [], "sub/deny.json": "*"}`}.fs()
		_, err := policydir.LoadFS(hookedFS{fsys, func(name string) error {
			if name == denied {
				return fs.ErrPermission
			}
			return nil
		}})
		assert.ErrorContains(t, err, denied+": cannot be read: permission denied")
	}
}

func TestOptionsReachEachFile(t *testing.T) {
	big := files{"a.json": allowAll + strings.Repeat(" ", 1<<20)}.fs()
	_, err := policydir.LoadFS(big, policydir.WithParseOptions(verdict.WithMaxSize(2<<20)))
	assert.NoError(t, err)

	_, err = policydir.LoadFS(files{"a.json": allowAll}.fs(), policydir.WithParseOptions(verdict.WithDialect(verdict.AWS)))
	assert.ErrorContains(t, err, "a.json:1:")

	policies, err := policydir.LoadFS(files{"a.json": "!" + allowAll, "attachments.json": `!{"a.json": "x"}`}.fs(),
		policydir.WithDecoder(func(data []byte) ([]byte, error) { return bytes.TrimPrefix(data, []byte("!")), nil }))
	require.NoError(t, err)
	assert.Equal(t, []string{"x"}, policies[0].AttachedTo)
}

func TestNilOptionsChangeNothing(t *testing.T) {
	fsys := files{"a.json": allowAll}.fs()
	w, err := policydir.WatchFS(fsys, nil, policydir.WithParseOptions(nil), policydir.WithCompileOptions(nil),
		policydir.WithDecoder(nil), policydir.OnReload(nil))
	require.NoError(t, err)
	defer w.Close()
	require.NoError(t, w.Reload())
	assert.True(t, w.Evaluate(verdict.Request{Action: "docs:Read", Resource: "*"}).Allowed())
}
