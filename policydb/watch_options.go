package policydb

import (
	"errors"
	"fmt"
	"log/slog"
	"time"
)

// A WatchOption changes how a [Watcher] follows the database.
type WatchOption func(*watchConfig)

type watchConfig struct {
	interval     time.Duration
	timeout      time.Duration
	maxStaleness time.Duration
	maxSets      int
	maxMemory    int
	onReload     func(error)
}

func newWatchConfig(opts []WatchOption) (watchConfig, error) {
	c := watchConfig{interval: 500 * time.Millisecond, timeout: 10 * time.Second}
	for _, opt := range opts {
		if opt != nil {
			opt(&c)
		}
	}
	if c.onReload == nil {
		c.onReload = logFailure
	}
	switch {
	case c.maxSets < 0 || c.maxMemory < 0 || c.maxStaleness < 0 || c.timeout < 0:
		return c, errors.New("policydb: a limit is negative")
	case c.maxStaleness > 0 && c.maxStaleness <= c.interval:
		return c, fmt.Errorf("the limit on staleness, %v, must be longer than the %v between looks at the database", c.maxStaleness, c.interval)
	}
	return c, nil
}

// lazy reports whether sets are loaded at their first use.
func (c *watchConfig) lazy() bool { return c.maxSets > 0 || c.maxMemory > 0 }

func logFailure(err error) {
	if err != nil {
		slog.Error("following the database of policies", "error", err)
	}
}

// WithInterval sets how long a [Watcher] waits between looks at the database.
// The default is half a second. A look that finds nothing new is one query, for
// one row. With an interval of zero or less, it looks only when asked to.
func WithInterval(d time.Duration) WatchOption {
	return func(c *watchConfig) { c.interval = d }
}

// WithTimeout sets how long a [Watcher] waits for a database that has gone
// silent, before it reports that and tries again. The default is ten seconds,
// and 0 is without end.
func WithTimeout(d time.Duration) WatchOption {
	return func(c *watchConfig) { c.timeout = d }
}

// WithMaxStaleness makes a [Watcher] deny every request while its last
// successful look at the database is more than d ago, and those to a large set
// whose change has been loading for that long. It must be longer than the
// interval. With 0, the default, the last good policies stay for ever.
func WithMaxStaleness(d time.Duration) WatchOption {
	return func(c *watchConfig) { c.maxStaleness = d }
}

// WithMaxSets makes a [Watcher] load each set when it is first used, and hold
// at most n. To make room, it drops one that has not been used lately. A name
// that has no set takes a place too. With 0, the default, it holds every set.
//
// The first use of a set waits for the database, and is denied if that fails.
func WithMaxSets(n int) WatchOption {
	return func(c *watchConfig) { c.maxSets = n }
}

// WithMaxMemory is like [WithMaxSets], but bounds the bytes of memory that the compiled
// sets take. A set that alone needs more denies everything, and is reported with
// [ErrQuota]. Compiling takes more for a while, which only a [Quota] bounds.
func WithMaxMemory(bytes int) WatchOption {
	return func(c *watchConfig) { c.maxMemory = bytes }
}

// OnReload makes a [Watcher] call report with nil when changes have come into
// force or an outage is over, and with an error when
//
//   - the database cannot be read, so the last good policies stay;
//   - a set cannot be used, so it denies everything: [ErrDamaged] or [verdict.Problems];
//   - the database has lost writes, and the Watcher has followed it back: [ErrRestored].
//
// A fault that lasts is reported once, and again on each [Watcher.Reload].
//
// Calls come one at a time, and of the Watcher's methods may call only Status.
// Without this option, errors go to [slog.Default].
func OnReload(report func(err error)) WatchOption {
	return func(c *watchConfig) { c.onReload = report }
}
