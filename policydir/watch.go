package policydir

import (
	"context"
	"errors"
	"io/fs"
	"path"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/inspect"
	"github.com/verdict/verdict/internal/source"
)

// A Watcher decides requests by the last good state of a folder. It is safe for
// concurrent use. A decision takes no lock, and sees one whole set of policies.
// A nil or zero Watcher denies every request.
//
// A reload fails, and changes nothing, where [Load] or [verdict.Compile] would
// fail. It also fails if an attachments.json has gone and there are policies
// where it governed, since they would then count for everyone.
type Watcher struct {
	set atomic.Pointer[verdict.Set]

	tree   source.Tree
	config *config
	stop   func()

	mu       sync.Mutex       // held for a reload
	seen     *source.Snapshot // by the last reload, good or not
	warned   verdict.Problems // of the files that the last look passed over
	governed map[string]bool  // the folders whose attachments files have ever been in force
}

// Watch loads and compiles the policies in a folder, and reloads them when they
// change, until Close is called. It fails if the first load does.
//
// It compares the files' contents, so it notices edits, renames and swapped
// links alike, on any file system, by default within two seconds.
func Watch(dir string, opts ...Option) (*Watcher, error) {
	return watch(source.Dir(dir), opts)
}

// WatchFS is [Watch] for a whole file system.
func WatchFS(fsys fs.FS, opts ...Option) (*Watcher, error) {
	return watch(source.FS(fsys), opts)
}

func watch(tree source.Tree, opts []Option) (*Watcher, error) {
	w := &Watcher{tree: tree, config: newConfig(opts), governed: map[string]bool{}}
	if err := w.install(w.config.reader.Snapshot(tree)); err != nil {
		return nil, err
	}
	if w.config.interval > 0 {
		ctx, cancel := context.WithCancel(context.Background())
		done := make(chan struct{})
		w.stop = func() { cancel(); <-done }
		go func() {
			defer close(done)
			for sleep(ctx, w.config.interval) {
				w.poll(ctx)
			}
		}()
	}
	return w, nil
}

// Evaluate decides r by the policies in force.
func (w *Watcher) Evaluate(r verdict.Request) verdict.Decision { return w.Set().Evaluate(r) }

// Set returns the policies in force, which later reloads leave as they are. Use
// it to explain a decision, to fill a layer, or to decide a batch by one set.
//
// It is never nil, which as a ceiling would limit nothing. The set of a nil or zero
// Watcher denies every request, also as a layer or as part of a union.
func (w *Watcher) Set() *verdict.Set {
	if w == nil || w.config == nil {
		return notWatching
	}
	return w.set.Load()
}

const notMade = "policydir: the Watcher was not made by Watch or WatchFS"

var notWatching = inspect.Failed("unavailable", notMade)

// Reload reads the folder now, changed or not, as a server does on SIGHUP. When
// it returns nil, what it read is in force.
func (w *Watcher) Reload() error {
	if w == nil || w.config == nil {
		return errors.New(notMade)
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	err := w.install(w.config.reader.Snapshot(w.tree))
	w.config.onReload(err)
	return err
}

// Close stops watching, and waits for a reload that the watching started. The
// policies stay in force. It may be called more than once.
func (w *Watcher) Close() {
	if w != nil && w.stop != nil {
		w.stop()
	}
}

// poll reloads if the folder has changed. It first lets the folder come to
// rest, so that a copy of several files is taken as one change; but not for
// long, so that a busy folder cannot put off a revocation.
func (w *Watcher) poll(ctx context.Context) {
	const pauses = 5
	last := w.config.reader.Scan(w.tree)
	if w.hasSeen(last) {
		w.warnOfNew(last.PassedOver())
		return
	}
	for range pauses {
		if !sleep(ctx, min(w.config.interval, 100*time.Millisecond)) {
			return
		}
		previous := last
		if last = w.config.reader.Scan(w.tree); last.Equal(previous) {
			break
		}
	}

	// Read again under the lock, or an older state could replace what a
	// concurrent Reload has just put in force.
	w.mu.Lock()
	defer w.mu.Unlock()
	if now := w.config.reader.Snapshot(w.tree); !now.Equal(w.seen) {
		w.config.onReload(w.install(now))
	}
}

func (w *Watcher) hasSeen(s *source.Snapshot) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return s.Equal(w.seen)
}

// warnOfNew reports the files that have come to be passed over. They change no
// decision, so they are no reason to reload.
func (w *Watcher) warnOfNew(warnings verdict.Problems) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !slices.Equal(warnings, w.warned) {
		w.config.warn(slices.DeleteFunc(slices.Clone(warnings), func(p verdict.Problem) bool { return slices.Contains(w.warned, p) }))
		w.warned = warnings
	}
}

// install compiles a snapshot aside, and puts it in force if all is well.
func (w *Watcher) install(s *source.Snapshot) error {
	w.seen, w.warned = s, s.PassedOver()
	w.config.warn(w.warned)
	files, problems := s.Policies()
	if problems == nil {
		problems = w.lostAttachments(files)
	}
	policies, err := w.config.parseAll(files, problems)
	if err != nil {
		return err
	}
	set, err := verdict.Compile(policies, w.config.compile...)
	if err != nil {
		return err
	}
	w.set.Store(set)
	for _, f := range files {
		if f.ListedIn != "" {
			w.governed[f.ListedIn] = true
		}
	}
	return nil
}

// lostAttachments reports a policy that nothing attaches, in a folder that an
// attachments file has governed. The folder may have been away meanwhile, as
// when it is removed and copied anew.
func (w *Watcher) lostAttachments(files []source.Policy) verdict.Problems {
	for _, f := range files {
		for dir := f.Path; f.ListedIn == "" && dir != "."; {
			if dir = path.Dir(dir); w.governed[dir] {
				return verdict.Problems{source.FileError(w.tree.Name(dir), "attachments",
					`attachments.json has gone, so its policies would count for everyone; put it back, with "*" for those that should`)}
			}
		}
	}
	return nil
}

// sleep waits for d, and reports whether ctx is still live.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
