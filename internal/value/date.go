package value

import (
	"strings"
	"time"
)

// A DateForm says how a dialect departs from the common form of a date,
// YYYY-MM-DD[(T| )hh:mm[:ss[.fraction]][Z|±hh:mm]].
type DateForm struct {
	NeedsZone   bool
	DefaultZone int8 // hours east of UTC, for a date without a zone
	Epoch       bool // digits alone are seconds since 1970
	Month       bool // YYYY-MM is the first of that month
}

// Parse reads an instant. The standard parser is too lenient for this (it takes
// one-digit hours and a comma before the fraction) and keeps its input in errors.
func (f DateForm) Parse(text string) (time.Time, bool) {
	if f.Epoch && IsDigits(text) {
		return parseEpoch(text)
	}
	s := dateScanner{text: text}
	year := s.pair(0, 99)*100 + s.pair(0, 99)
	month := s.after('-', 1, 12)
	day := 1
	if !f.Month || s.more() {
		day = s.after('-', 1, daysIn(year, month))
	}
	var seconds, nanoseconds int
	zone, zoned := int(f.DefaultZone)*3600, false
	if s.skip('T') || s.skip(' ') {
		seconds, nanoseconds = s.clock()
		if zoned = s.more(); zoned {
			zone = s.zone()
		}
	}
	if s.failed || s.more() || f.NeedsZone && !zoned {
		return time.Time{}, false
	}
	return time.Date(year, time.Month(month), day, 0, 0, seconds-zone, nanoseconds, time.UTC), true
}

func parseEpoch(digits string) (time.Time, bool) {
	const maxDigits = 18 // more would overflow a time.Time
	digits = strings.TrimLeft(digits, "0")
	if len(digits) > maxDigits {
		return time.Time{}, false
	}
	var seconds int64
	for i := range len(digits) {
		seconds = seconds*10 + int64(digits[i]-'0')
	}
	return time.Unix(seconds, 0).UTC(), true
}

func daysIn(year, month int) int {
	if month == 2 && year%4 == 0 && (year%100 != 0 || year%400 == 0) {
		return 29
	}
	return int([...]uint8{0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31}[month])
}

// A dateScanner goes on after a fault, so that Parse checks for one only once.
type dateScanner struct {
	text   string
	at     int
	failed bool
}

func (s *dateScanner) more() bool { return s.at < len(s.text) }

func (s *dateScanner) skip(c byte) bool {
	if s.at < len(s.text) && s.text[s.at] == c {
		s.at++
		return true
	}
	return false
}

// pair reads two digits. Its result is within the bounds even when it fails.
func (s *dateScanner) pair(least, most int) int {
	if s.at+1 < len(s.text) {
		tens, units := s.text[s.at]-'0', s.text[s.at+1]-'0'
		if n := int(tens)*10 + int(units); tens < 10 && units < 10 && least <= n && n <= most {
			s.at += 2
			return n
		}
	}
	s.failed = true
	return least
}

func (s *dateScanner) after(separator byte, least, most int) int {
	if !s.skip(separator) {
		s.failed = true
	}
	return s.pair(least, most)
}

func (s *dateScanner) hoursAndMinutes() (seconds int) {
	return s.pair(0, 23)*3600 + s.after(':', 0, 59)*60
}

func (s *dateScanner) clock() (seconds, nanoseconds int) {
	seconds = s.hoursAndMinutes()
	if !s.skip(':') {
		return seconds, 0
	}
	seconds += s.pair(0, 59)
	if !s.skip('.') {
		return seconds, 0
	}
	fraction, _ := cutDigits(s.text[s.at:])
	s.at += len(fraction)
	if fraction == "" || len(fraction) > 9 {
		s.failed = true
	}
	for i := range 9 {
		nanoseconds *= 10
		if i < len(fraction) {
			nanoseconds += int(fraction[i] - '0')
		}
	}
	return seconds, nanoseconds
}

func (s *dateScanner) zone() (secondsEast int) {
	switch {
	case s.skip('+'):
		return s.hoursAndMinutes()
	case s.skip('-'):
		return -s.hoursAndMinutes()
	case !s.skip('Z'):
		s.failed = true
	}
	return 0
}
