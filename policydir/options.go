package policydir

import (
	"log/slog"
	"time"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/option"
	"github.com/verdict/verdict/internal/source"
)

// An Option changes how a folder is loaded or watched.
type Option func(*config)

type config struct {
	reader    source.Reader
	parse     []verdict.ParseOption
	compile   []verdict.Option
	interval  time.Duration
	onReload  func(error)
	onWarning func(verdict.Problem)
}

func newConfig(opts []Option) *config {
	c := &config{interval: 500 * time.Millisecond}
	for _, opt := range opts {
		if opt != nil {
			opt(c)
		}
	}
	if c.onReload == nil {
		c.onReload = logFailure
	}
	if c.onWarning == nil {
		c.onWarning = func(p verdict.Problem) { slog.Warn("a file is passed over", "problem", p.Error()) }
	}
	c.reader.MaxSize = option.ForParse(c.parse).MaxSize
	return c
}

func logFailure(err error) {
	if err != nil {
		slog.Error("policies not reloaded; the last good ones stay", "error", err)
	}
}

// WithParseOptions parses each policy with opts. A size limit among them holds
// for attachments.json too.
func WithParseOptions(opts ...verdict.ParseOption) Option {
	return func(c *config) { c.parse = append(c.parse, opts...) }
}

// WithCompileOptions makes a [Watcher] compile with opts.
func WithCompileOptions(opts ...verdict.Option) Option {
	return func(c *config) { c.compile = append(c.compile, opts...) }
}

// WithDecoder passes the bytes of each file through decode, which turns a
// legacy encoding into UTF-8. UTF-8 and UTF-16 need none. The function must be
// safe for concurrent use.
func WithDecoder(decode func([]byte) ([]byte, error)) Option {
	return func(c *config) { c.reader.Decode = decode }
}

// WithInterval sets how long a [Watcher] waits between looks at its folder. The
// default is half a second. Each look reads every policy file. With an interval
// of zero or less, only [Watcher.Reload] reloads.
func WithInterval(d time.Duration) Option {
	return func(c *config) { c.interval = d }
}

// OnReload makes a [Watcher] call report after each reload: with nil once the
// new policies are in force, or with the reason why the old ones stay. A fault
// is reported once for each state of the folder, and on each forced reload. The
// first load is not a reload.
//
// Calls come one at a time, and must not call Reload or Close. Without this
// option, failures go to [slog.Default].
func OnReload(report func(err error)) Option {
	return func(c *config) { c.onReload = report }
}

// OnWarning calls report for each file that looks like a policy but is not read,
// such as deny.yaml. Such a file fails nothing. It is reported on each load and
// reload, and when a [Watcher] first sees it.
//
// Calls come one at a time, and must not call Reload or Close. Without this
// option, warnings go to [slog.Default].
func OnWarning(report func(verdict.Problem)) Option {
	return func(c *config) { c.onWarning = report }
}
