package main

import (
	"errors"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
)

var updateScripts = flag.Bool("update", false, "rewrite the files that scripts compare with cmp")

func TestMain(m *testing.M) {
	testscript.Main(withDatabases{m}, map[string]func(){"verdict": main})
}

// TestScripts tests the command from outside. In a script, $REPO is the root of
// the repository, and there are two more commands:
//
//	exits STATUS PROGRAM ARG...   run a program, which must exit with STATUS
//	resave FORM FROM TO           copy a file, saved in one of savedForms
func TestScripts(t *testing.T) {
	repo, err := filepath.Abs("../..")
	require.NoError(t, err)
	testscript.Run(t, testscript.Params{
		Dir:           "testdata/script",
		UpdateScripts: *updateScripts,
		Setup:         func(env *testscript.Env) error { env.Setenv("REPO", repo); return nil },
		Cmds:          map[string]func(*testscript.TestScript, bool, []string){"exits": scriptExits, "resave": scriptResave},
	})
}

func scriptExits(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: exits STATUS PROGRAM ARG...")
	}
	status := 0
	var exit *exec.ExitError
	if err := ts.Exec(args[1], args[2:]...); errors.As(err, &exit) {
		status = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

// savedForms are the ways in which editors save text.
var savedForms = map[string]struct {
	encoding encoding.Encoding
	lineEnd  string
}{
	"crlf":         {unicode.UTF8, "\r\n"},
	"cr":           {unicode.UTF8, "\r"},
	"bom":          {unicode.UTF8BOM, "\r\n"},
	"utf16le":      {unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "\r\n"},
	"utf16be":      {unicode.UTF16(unicode.BigEndian, unicode.UseBOM), "\n"},
	"utf16le-bare": {unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "\r\n"},
	"gbk":          {simplifiedchinese.GBK, "\r\n"},
}

func scriptResave(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) != 3 || savedForms[args[0]].encoding == nil {
		ts.Fatalf("usage: resave FORM FROM TO")
	}
	form := savedForms[args[0]]
	text, err := form.encoding.NewEncoder().String(strings.ReplaceAll(ts.ReadFile(args[1]), "\n", form.lineEnd))
	ts.Check(err)
	ts.Check(os.WriteFile(ts.MkAbs(args[2]), []byte(text), 0o644))
}
