package source

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"iter"

	"github.com/verdict/verdict/internal/jsontree"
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
				if f.Err.Code == CodeTooLarge {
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
	in       *bufio.Reader
	limit    int
	encoding jsontree.Encoding
	afterCR  bool

	line  []byte // cut short just past the limit
	blank bool
}

// readMark finds the stream's encoding.
func (s *lineScanner) readMark() error {
	start, err := s.in.Peek(jsontree.MaxMark)
	s.encoding = jsontree.EncodingOf(start)
	_, _ = s.in.Discard(len(s.encoding.Mark)) // cannot fail after Peek
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// next returns one code unit, as it is stored and as a number.
func (s *lineScanner) next() (unit []byte, char uint16, err error) {
	order, width := s.encoding.UTF16, s.encoding.Width()
	if unit, err = s.in.Peek(width); err != nil {
		return unit, 0, err
	}
	_, _ = s.in.Discard(width) // cannot fail after Peek
	if order != nil {
		return unit, order.Uint16(unit), nil
	}
	return unit, uint16(unit[0]), nil
}

// scan reads one line. It does not wait to see whether LF follows a CR.
func (s *lineScanner) scan() error {
	s.line, s.blank = append(s.line[:0], s.encoding.Mark...), true
	for {
		unit, char, err := s.next()
		if err != nil {
			s.line = append(s.line, unit...) // half a unit, for the decoder to refuse
			s.blank = s.blank && len(unit) == 0
			return err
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
	_, _ = s.in.Discard(len(rest) - len(rest)%s.encoding.Width()) // cannot fail after Peek
}
