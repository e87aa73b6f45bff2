package docs_test

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// nested is set for the commands of a page, one of which may be "go test ./...".
const nested = "VERDICT_DOCS_TEST"

// A step is one command of a console block, and the output that the page shows.
type step struct {
	place, command string
	output         []string
}

func TestConsoleBlocksShowRealOutput(t *testing.T) {
	if os.Getenv(nested) != "" {
		t.Skip("this run was started by a console block")
	}
	needBash(t)
	bin := t.TempDir()
	built := false
	for _, p := range pages(t) {
		steps := stepsOf(t, p)
		if len(steps) == 0 {
			continue
		}
		if !built {
			out, err := exec.Command("go", "build", "-o", bin, "../cmd/verdict").CombinedOutput()
			require.NoError(t, err, "%s", out)
			built = true
		}
		t.Run(p.path, func(t *testing.T) {
			for i, got := range run(t, copyRepository(t), bin, steps) {
				if s := steps[i]; !shows(s.output, got) {
					assert.Equal(t, strings.Join(s.output, "\n"), strings.TrimSuffix(got, "\n"), "%s: $ %s", s.place, s.command)
				}
			}
		})
	}
}

func needBash(t *testing.T) {
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip("console blocks need bash")
	}
}

func stepsOf(t *testing.T, p page) (steps []step) {
	for _, b := range p.blocksIn("console") {
		require.True(t, strings.HasPrefix(b.text(), "$ "), "%s: a console block must start with a command", b.place)
		unfinished := false
		for _, line := range b.lines {
			command, starts := strings.CutPrefix(line, "$ ")
			switch last := len(steps) - 1; {
			case unfinished:
				steps[last].command += "\n" + line
			case starts:
				steps = append(steps, step{place: b.place, command: command})
			default:
				steps[last].output = append(steps[last].output, line)
				continue
			}
			unfinished = !complete(steps[len(steps)-1].command)
		}
		require.False(t, unfinished, "%s: bash cannot read the last command", b.place)
	}
	return steps
}

// complete reports whether bash would run command without asking for another
// line, as it does inside quotes, a pipeline or a here-document.
func complete(command string) bool {
	complaint, err := exec.Command("bash", "-n", "-c", command).CombinedOutput()
	return err == nil && len(complaint) == 0 && !strings.HasSuffix(command, `\`)
}

func copyRepository(t *testing.T) string {
	dir := t.TempDir()
	for _, name := range files(t) {
		info, err := fs.Stat(repository, name)
		require.NoError(t, err)
		to := filepath.Join(dir, name)
		require.NoError(t, os.MkdirAll(filepath.Dir(to), 0o755))
		require.NoError(t, os.WriteFile(to, []byte(read(t, name)), info.Mode()|0o200))
	}
	return dir
}

// run runs the steps in one shell, and returns the output of each.
func run(t *testing.T, dir, bin string, steps []step) []string {
	var script strings.Builder
	for _, s := range steps {
		// A NUL ends each output, and $? survives for the next command.
		fmt.Fprintf(&script, "%s\n_status=$?; printf '\\0'; (exit $_status)\n", s.command)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 8*time.Minute)
	defer cancel()
	shell := exec.CommandContext(ctx, "bash", "-c", script.String()+"true")
	shell.Dir, shell.WaitDelay = dir, time.Second
	shell.Env = append(shell.Environ(), nested+"=1", "GOBIN="+bin, "PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	out, err := shell.CombinedOutput()
	require.NoError(t, err, "%s", out)
	outputs := strings.Split(string(out), "\x00")
	require.Len(t, outputs, len(steps)+1, "the shell ended early")
	return outputs[:len(steps)]
}

// shows reports whether got is the lines of want, where "..." is any lines.
// Blank lines at the end do not count.
func shows(want []string, got string) bool {
	var pattern strings.Builder
	for line := range strings.Lines(endLine(strings.Join(want, "\n"))) {
		if line == "...\n" {
			pattern.WriteString(`(.*\n)*`)
		} else {
			pattern.WriteString(regexp.QuoteMeta(line))
		}
	}
	return regexp.MustCompile(`^` + pattern.String() + `$`).MatchString(endLine(got))
}

// endLine makes text end in exactly one line break, unless it is empty.
func endLine(text string) string {
	if text = strings.TrimRight(text, "\n"); text == "" {
		return ""
	}
	return text + "\n"
}

func TestCommandsOfAPageShareOneShell(t *testing.T) {
	needBash(t)
	p, err := scanPage("a.md", strings.Join([]string{
		"```console", "$ cat > f <<EOF", "a", "EOF", "$ cat f \\", "  f >&2; false", "a", "a", "```",
		"```console", "$ echo $?", "1", "```",
	}, "\n"))
	require.NoError(t, err)
	assert.Equal(t, []string{"", "a\na\n", "1\n"}, run(t, t.TempDir(), t.TempDir(), stepsOf(t, p)))
}

func TestOutputMustMatchWholeLines(t *testing.T) {
	assert.True(t, shows([]string{"a", "...", "d"}, "a\nb\nc\nd\n"))
	assert.True(t, shows([]string{"..."}, ""))
	assert.False(t, shows([]string{"a", "..."}, "ab\nc\n"))
	assert.False(t, shows([]string{"a"}, "a\nb\n"))
	assert.False(t, shows(nil, "a\n"))
}
