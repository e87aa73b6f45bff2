package main

import (
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"
)

// A table is Markdown that also lines up in a terminal. A heading that ends in
// a colon sets its column to the right. A column with no cells is left out.
type table struct {
	headings []string
	rows     [][]string
}

func newTable(headings ...string) *table { return &table{headings: headings} }

func (t *table) add(cells ...string) { t.rows = append(t.rows, cells) }

func (t *table) String() string {
	lines := make([]string, 2+len(t.rows))
	for column, heading := range t.headings {
		heading, right := strings.CutSuffix(heading, ":")
		width := 0
		for _, row := range t.rows {
			width = max(width, utf8.RuneCountInString(row[column]))
		}
		if width == 0 {
			continue
		}
		width = max(width, utf8.RuneCountInString(heading), 3)
		format, rule := "| %-*s ", strings.Repeat("-", width)
		if right {
			format, rule = "| %*s ", rule[1:]+":"
		}
		lines[0] += fmt.Sprintf(format, width, heading)
		lines[1] += fmt.Sprintf(format, width, rule)
		for i, row := range t.rows {
			lines[2+i] += fmt.Sprintf(format, width, row[column])
		}
	}
	return strings.Join(lines, "|\n") + "|\n"
}

// whole rounds a number that is not negative, and groups its digits.
func whole[T int | float64](n T) string {
	digits := strconv.FormatFloat(float64(n), 'f', 0, 64)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// figure keeps decimals only below 100.
func figure(n float64) string {
	switch {
	case n < 10:
		return fmt.Sprintf("%.2f", n)
	case n < 100:
		return fmt.Sprintf("%.1f", n)
	}
	return whole(n)
}

// allocations never rounds a rare allocation down to none.
func allocations(n float64) string {
	switch {
	case n == 0:
		return "0"
	case n < 0.01:
		return "<0.01"
	}
	return figure(n)
}

func duration(d time.Duration) string {
	switch {
	case d < time.Millisecond:
		return figure(d.Seconds()*1e6) + " µs"
	case d < time.Second:
		return figure(d.Seconds()*1e3) + " ms"
	}
	return figure(d.Seconds()) + " s"
}

func percent(share float64) string { return whole(100*share) + "%" }
