package source

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"iter"
)

// A textForm is a way to store text, as far as finding its lines goes.
type textForm struct {
	mark      string // the byte-order mark
	width, at int    // of a code unit, and where in it an ASCII character is
}

var (
	unmarked = textForm{width: 1}
	utf8Form = textForm{mark: "\xef\xbb\xbf", width: 1}
	utf16LE  = textForm{mark: "\xff\xfe", width: 2}
	utf16BE  = textForm{mark: "\xfe\xff", width: 2, at: 1}
)

// Lines yields each line of in that is not blank, with its number, as soon as
// the line has ended. A line ends with LF, CR or both. Each is a file of its
// own: it has the stream's byte-order mark, and r's limit applies to it. After
// an error from in, the last line yielded holds that error.
func (r Reader) Lines(name string, in io.Reader) iter.Seq2[int, File] {
	return func(yield func(int, File) bool) {
		s := lineScanner{in: bufio.NewReaderSize(in, 64<<10), limit: r.MaxSize}
		err := s.readMark()
		for number := 1; err == nil; number++ {
			err = s.scan()
			if s.blank || err != nil && !errors.Is(err, io.EOF) {
				continue
			}
			f := r.Read(name, bytes.NewReader(s.line))
			if f.Err != nil {
				f.Err.Line, f.Err.Column = number, 1
				if f.Err.Code == TooLarge {
					f.Err.Message = overLimit("line", r.MaxSize)
				}
			}
			if !yield(number, f) {
				return
			}
		}
		if !errors.Is(err, io.EOF) {
			yield(0, Unreadable(name, err))
		}
	}
}

type lineScanner struct {
	in      *bufio.Reader
	limit   int
	form    textForm
	afterCR bool

	line  []byte // cut short just past the limit
	blank bool
}

// readMark finds the stream's form. Without a mark, a zero byte in the first
// character shows UTF-16, since JSON starts with ASCII.
func (s *lineScanner) readMark() error {
	s.form = unmarked
	start, err := s.in.Peek(len(utf8Form.mark))
	for _, form := range []textForm{utf8Form, utf16LE, utf16BE} {
		if bytes.HasPrefix(start, []byte(form.mark)) {
			s.form = form
			_, err = s.in.Discard(len(form.mark))
			return err
		}
		if form.width == 2 && len(start) >= 2 && start[form.at] != 0 && start[1-form.at] == 0 {
			s.form = form
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// scan reads one line. It does not wait to see whether LF follows a CR.
func (s *lineScanner) scan() error {
	s.line, s.blank = append(s.line[:0], s.form.mark...), true
	for {
		unit, err := s.in.Peek(s.form.width)
		if err != nil {
			s.line = append(s.line, unit...) // half a unit, for the decoder to refuse
			s.blank = s.blank && len(unit) == 0
			return err
		}
		_, _ = s.in.Discard(len(unit)) // cannot fail after Peek
		char := unit[s.form.at]
		if len(unit) == 2 && unit[1-s.form.at] != 0 {
			char = 0 // not ASCII
		}
		endOfPair := s.afterCR && char == '\n'
		s.afterCR = char == '\r'
		switch {
		case endOfPair:
		case char == '\n' || char == '\r':
			return nil
		default:
			s.blank = s.blank && (char == ' ' || char == '\t')
			if len(s.line) <= s.limit {
				s.line = append(s.line, unit...)
			} else if !s.blank {
				s.skipBuffered()
			}
		}
	}
}

// skipBuffered drops the buffered units that cannot end a line, so that one
// which is gigabytes too long costs little more than reading it.
func (s *lineScanner) skipBuffered() {
	rest, _ := s.in.Peek(s.in.Buffered())
	if i := bytes.IndexAny(rest, "\n\r"); i >= 0 {
		rest = rest[:i]
	}
	_, _ = s.in.Discard(len(rest) - len(rest)%s.form.width) // cannot fail after Peek
}
