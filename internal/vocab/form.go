package vocab

import (
	"errors"
	"strings"
)

// A Form is the shape of a name, as in "arn:${Partition}:s3:::${BucketName}/${ObjectName+}".
// ${Name} stands for any text without "/" or ":". ${Name+} stands for any text that is
// not empty, and * for any text.
//
// It holds literal text and marks, none of which can occur in UTF-8.
type Form string

const (
	anyText = "\xff"
	anyByte = "\xfe"
	segment = "\xfd"
)

// ParseForm reads a form as a catalogue writes it.
func ParseForm(text string) (Form, error) {
	var out strings.Builder
	for {
		before, after, found := strings.Cut(text, "${")
		out.WriteString(strings.ReplaceAll(before, "*", anyText))
		if !found {
			return Form(out.String()), nil
		}
		name, rest, closed := strings.Cut(after, "}")
		if !closed {
			return Form(out.String() + anyText), errors.New(`has a "${" without its "}"`)
		}
		text = rest
		if strings.HasSuffix(name, "+") {
			out.WriteString(anyByte + anyText)
		} else {
			out.WriteString(segment)
		}
	}
}

// FormOf is [ParseForm] for a form that is in a catalogue, and so is sound.
func FormOf(text string) Form {
	form, _ := ParseForm(text)
	return form
}

// Glob returns the form of the names that a policy's pattern may match. A variable
// may be any text, and so may a ?, where it is a wildcard and the text is not ASCII.
func Glob(pattern string) Form {
	form := string(FormOf(strings.ToValidUTF8(pattern, "*")))
	one := anyByte
	if strings.ContainsFunc(pattern, func(r rune) bool { return r >= 0x80 }) {
		one = anyText
	}
	return Form(strings.NewReplacer(segment, anyText, "?", one).Replace(form))
}

// Meets reports whether some name has both forms. It takes time in proportion to
// the product of their lengths.
func (f Form) Meets(g Form) bool {
	// row[j] says that some text is matched by both f[:i] and g[:j], where a run that
	// comes next in either may already have taken its end.
	var buffer [128]bool
	row := append(buffer[:0], make([]bool, len(g)+1)...)
	row[0] = true
	for i := 0; ; i++ {
		x := f.at(i)
		for j := range len(g) {
			y := g[j]
			row[j+1] = row[j+1] || row[j] && (isRun(y) || isRun(x) && overlap(x, y))
		}
		if i == len(f) {
			return row[len(g)]
		}
		alive := false
		for j := len(g); j >= 0; j-- {
			stays := row[j] && (isRun(x) || isRun(g.at(j)) && overlap(x, g[j]))
			row[j] = stays || j > 0 && row[j-1] && overlap(x, g[j-1])
			alive = alive || row[j]
		}
		if !alive {
			return false
		}
	}
}

// at returns 0 at the end, which is not a run.
func (f Form) at(i int) byte {
	if i == len(f) {
		return 0
	}
	return f[i]
}

func isRun(c byte) bool { return c == anyText[0] || c == segment[0] }

// overlap reports whether one character can be matched by both x and y.
func overlap(x, y byte) bool {
	if x < y {
		x, y = y, x
	}
	switch x {
	case anyText[0], anyByte[0]:
		return true
	case segment[0]:
		return y != '/' && y != ':'
	}
	return x == y
}
