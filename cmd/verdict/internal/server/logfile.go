package server

import (
	"os"
	"sync"
)

// A LogFile appends to the file at a path, and can move on to a new file when
// the old one has been renamed. Each write goes whole to one of them.
type LogFile struct {
	mu   sync.Mutex
	file *os.File
}

// OpenLogFile creates the file if it is missing, for its owner alone to read.
func OpenLogFile(path string) (*LogFile, error) {
	file, err := openToAppend(path)
	if err != nil {
		return nil, err
	}
	return &LogFile{file: file}, nil
}

func openToAppend(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
}

func (l *LogFile) Write(line []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.file.Write(line)
}

// Reopen opens the path again. If that fails, the old file stays in use. Calls
// must not overlap.
func (l *LogFile) Reopen() error {
	// Nobody rotates a pipe, and to open one that has no reader would block.
	if info, err := os.Stat(l.file.Name()); err == nil && info.Mode()&(os.ModeNamedPipe|os.ModeSocket) != 0 {
		return nil
	}
	next, err := openToAppend(l.file.Name())
	if err != nil {
		return err
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	_ = l.file.Close() // nothing is buffered, and each write has had its own error
	l.file = next
	return nil
}

// Close closes the file.
func (l *LogFile) Close() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.file.Close()
}
