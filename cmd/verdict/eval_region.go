package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/words"
)

const ramWithStar = "acs:ram:*:"

// withoutRAMRegion empties the region in a name of RAM's own. RAM has no regions,
// but its errors print * there, and that spelling would escape a deny on acs:ram::….
func withoutRAMRegion(stderr io.Writer, name string) string {
	rest, ok := strings.CutPrefix(name, ramWithStar)
	if !ok {
		return name
	}
	plain := "acs:ram::" + rest
	fmt.Fprintf(stderr, "verdict: RAM has no regions, so %s is read as %s\n", words.Printable(name), words.Printable(plain))
	return plain
}

// withoutRAMRegions does that to each name in a request.
func withoutRAMRegions(stderr io.Writer, r verdict.Request) verdict.Request {
	r.Resource = withoutRAMRegion(stderr, r.Resource)
	for i, name := range r.Principal {
		r.Principal[i] = withoutRAMRegion(stderr, name)
	}
	return r
}
