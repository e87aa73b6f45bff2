package gateway

import (
	"cmp"
	"net/url"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/verdict/verdict/internal/front"
)

// checkPath refuses a path that the application could read as another one.
func checkPath(u *url.URL) error {
	if fault := cmp.Or(spellingFault(u.RawPath), pathFault(u.Path)); fault != "" {
		return front.Ambiguous("path", cmp.Or(u.RawPath, u.Path), fault)
	}
	return nil
}

// spellingFault finds what decoding hides. None of it is in the usual encoding
// of any path, so net/url has kept the raw path whenever it occurs.
func spellingFault(raw string) string {
	switch {
	case strings.Contains(raw, "%2f") || strings.Contains(raw, "%2F"):
		return "has an encoded slash"
	case strings.ContainsAny(raw, "# "): // either ends the path, for some servers
		return `has a space or "#" that is not encoded`
	}
	return ""
}

// pathFault looks at a path that has been decoded once.
func pathFault(path string) string {
	if !strings.HasPrefix(path, "/") {
		return "does not start with a slash"
	}
	if !utf8.ValidString(path) { // such as an overlong form of a dot
		return "is not UTF-8"
	}
	for _, c := range path {
		switch {
		case c == '\\':
			return "has a backslash"
		case c == ';': // servlet containers serve /a/..;/b as /b, and /a;x/b as /a/b
			return "has a semicolon"
		case unicode.IsControl(c):
			return "has a control character"
		}
	}
	if strings.Contains(path, "//") {
		return "has an empty segment"
	}
	for segment := range strings.SplitSeq(path, "/") {
		// Windows drops the spaces that end a name.
		if name := strings.TrimRight(segment, " "); name == "." || name == ".." {
			return "has a dot segment"
		}
	}
	return ""
}
