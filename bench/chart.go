package main

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
)

// The chart has no background, and its colours are mid-tones that show on white
// and on near-black. Each series has an outline of its own, for readers who do
// not see the colours apart.
const (
	ink    = "#768390"
	accent = "#1f9d57"

	chartWidth          = 760
	plotLeft, plotRight = 110.0, 650.0
	plotTop, rowHeight  = 66.0, 30.0
)

// A series is drawn at the best score of its engines.
type series struct {
	label   string
	engines []string
	mark    string // an SVG element, centred on the origin
}

var chartSeries = []series{
	{"verdict", list("verdict"), `<circle r="6.5" fill="` + accent + `"/>`},
	{"cedar-go", list("cedar-go"), `<path d="M-5-5H5V5H-5Z" fill="#3f87e0"/>`},
	{"OPA", list("opa", "opa-data"), `<path d="M0-6.5L6.5 0L0 6.5L-6.5 0Z" fill="#d27a1a"/>`},
	{"Casbin", list("casbin"), `<path d="M0-6L6 5H-6Z" fill="#a371e0"/>`},
	{"cedar-go split by principal (not in the ratio)", list("cedar-go-split"), `<path d="M-4-4H4V4H-4Z" fill="none" stroke="#3f87e0" stroke-width="1.6"/>`},
}

func (s series) ns(c contest) (best float64, ok bool) {
	for _, score := range c.scores {
		if slices.Contains(s.engines, score.engine.name) && (!ok || score.ns < best) {
			best, ok = score.ns, true
		}
	}
	return best, ok
}

// A chart has a row for each shape, on a scale of powers of ten.
type chart struct {
	bytes.Buffer
	low, high float64 // the powers of ten, in ns, at its ends
}

func drawChart(contests []contest) ([]byte, error) {
	if len(contests) == 0 || slices.ContainsFunc(contests, func(c contest) bool { return !c.hasRatio() }) {
		return nil, errors.New("a chart needs verdict and a peer on each of its shapes")
	}
	ch := chart{low: math.Inf(1), high: math.Inf(-1)}
	for _, c := range contests {
		for _, s := range chartSeries {
			if ns, ok := s.ns(c); ok {
				ch.low, ch.high = min(ch.low, math.Floor(math.Log10(ns))), max(ch.high, math.Floor(math.Log10(ns))+1)
			}
		}
	}
	bottom := plotTop + rowHeight*float64(len(contests))
	fmt.Fprintf(&ch, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%.0f" viewBox="0 0 %[1]d %.0[2]f" role="img" `+
		`font-family="system-ui, Helvetica, Arial, sans-serif" font-size="13" fill="%s">`+"\n", chartWidth, bottom+26, ink)
	ch.WriteString("<title>Time for one decision: verdict beside cedar-go, OPA and Casbin</title>\n")
	ch.text(0, 16, `font-weight="600" font-size="14"`, "Time for one decision (log scale, left is faster)")
	ch.text(chartWidth-2, plotTop-22, `text-anchor="end" font-size="12"`, "Fastest peer")
	ch.text(chartWidth-2, plotTop-7, `text-anchor="end" font-size="12"`, "÷ verdict")
	ch.legend(contests)
	ch.grid(bottom)
	for i, c := range contests {
		ch.row(c, plotTop+rowHeight*(float64(i)+0.5))
	}
	ch.WriteString("</svg>\n")
	return ch.Bytes(), nil
}

func (ch *chart) legend(contests []contest) {
	x := 7.0
	for _, s := range chartSeries {
		if slices.ContainsFunc(contests, func(c contest) bool { _, ok := s.ns(c); return ok }) {
			ch.mark(x, 39.5, s)
			ch.text(x+12, 44, "", s.label)
			x += 42 + 6.6*float64(len(s.label)) // wide enough in any of the fonts
		}
	}
}

func (ch *chart) grid(bottom float64) {
	units := list("ns", "µs", "ms", "s")
	for power := ch.low; power <= ch.high; power++ {
		unit := min(max(int(power)/3, 0), len(units)-1)
		x := ch.x(math.Pow(10, power))
		ch.line(x, plotTop, x, bottom)
		ch.text(x, bottom+18, `text-anchor="middle" font-size="12"`, fmt.Sprint(math.Pow10(int(power)-3*unit), " ", units[unit]))
	}
}

func (ch *chart) row(c contest, y float64) {
	ch.text(0, y+4.5, "", c.shape.name)
	ch.line(plotLeft, y, plotRight, y)
	for _, s := range slices.Backward(chartSeries) {
		if ns, ok := s.ns(c); ok {
			ch.mark(ch.x(ns), y, s)
		}
	}
	ours, _ := c.fastest(subject)
	theirs, _ := c.fastest(peer)
	ratio := fmt.Sprintf("%.1f×", theirs.ns/ours.ns)
	ch.text(chartWidth-2, y+4.5, `text-anchor="end" font-weight="600" fill="`+accent+`"`, ratio)
}

func (ch *chart) x(ns float64) float64 {
	return plotLeft + (plotRight-plotLeft)*(math.Log10(ns)-ch.low)/(ch.high-ch.low)
}

func (ch *chart) text(x, y float64, attributes, text string) {
	fmt.Fprintf(ch, `<text x="%.1f" y="%.1f" %s>%s</text>`+"\n", x, y, attributes, text)
}

func (ch *chart) line(x1, y1, x2, y2 float64) {
	fmt.Fprintf(ch, `<path d="M%.1f %.1fL%.1f %.1f" stroke="%s" stroke-opacity="0.25"/>`+"\n", x1, y1, x2, y2, ink)
}

func (ch *chart) mark(x, y float64, s series) {
	fmt.Fprintf(ch, `<g transform="translate(%.1f %.1f)">%s</g>`+"\n", x, y, s.mark)
}
