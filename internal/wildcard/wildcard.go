// Package wildcard matches a text against a pattern. It has the module's one loop for that.
//
// A pattern is marked text: UTF-8 in which [rule.Star] stands for any run of characters
// and [rule.One] for one character. In the text, a byte that is not UTF-8 is one character,
// and never a mark.
package wildcard

import (
	"strings"
	"unicode/utf8"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/scratch"
)

// Match reports whether marked matches all of text. It does not allocate.
//
// The stars cut a pattern into runs. The first and the last are held against the ends of
// the text. For each of the others the leftmost place is never a wrong choice, so nothing is
// retried: the text is read once, and once more for each further [Block] of a long run.
func Match(marked, text string) bool {
	if strings.IndexByte(marked, rule.One[0]) < 0 {
		return MatchStars(marked, text)
	}
	marked, text, ok := cutFirstRun(marked, text)
	if !ok || marked == "" {
		return ok && text == ""
	}
	marked, text, ok = cutLastRun(marked, text)
	if !ok || marked == rule.Star {
		return ok
	}
	var f finder
	for marked = marked[1:]; marked != "" && ok; {
		var run string
		run, marked, _ = strings.Cut(marked, rule.Star)
		text, ok = f.after(text, run)
	}
	return ok
}

// MatchStars is a quicker [Match] for a pattern that is known to have no [rule.One].
func MatchStars(marked, text string) bool {
	first, marked, hasStar := strings.Cut(marked, rule.Star)
	text, ok := strings.CutPrefix(text, first)
	if !ok || !hasStar {
		return ok && text == ""
	}
	lastStar := strings.LastIndexByte(marked, rule.Star[0])
	if text, ok = strings.CutSuffix(text, marked[lastStar+1:]); !ok {
		return false
	}
	for marked = marked[:lastStar+1]; marked != "" && ok; {
		var run string
		run, marked, _ = strings.Cut(marked, rule.Star)
		_, text, ok = strings.Cut(text, run)
	}
	return ok
}

// cutFirstRun takes what stands before any star off the start of marked, and its match off text.
func cutFirstRun(marked, text string) (restMarked, rest string, ok bool) {
	m, t := 0, 0
	for ; m < len(marked) && marked[m] != rule.Star[0]; m++ {
		switch {
		case t == len(text):
			return "", "", false
		case marked[m] == rule.One[0]:
			_, size := utf8.DecodeRuneInString(text[t:])
			t += size
		case marked[m] == text[t]:
			t++
		default:
			return "", "", false
		}
	}
	return marked[m:], text[t:], true
}

// cutLastRun does the same at the end, for a pattern that has a star.
func cutLastRun(marked, text string) (restMarked, rest string, ok bool) {
	m, t := len(marked), len(text)
	for ; marked[m-1] != rule.Star[0]; m-- {
		switch {
		case t == 0:
			return "", "", false
		case marked[m-1] == rule.One[0]:
			_, size := utf8.DecodeLastRuneInString(text[:t])
			t -= size
		case marked[m-1] == text[t-1]:
			t--
		default:
			return "", "", false
		}
	}
	return marked[:m], text[:t], true
}

// Block is how many bytes of a run are looked for in one pass over the text.
const Block = 64

// A finder looks for a run at every place of a text at once, by the shift-and method.
// It has, for each byte, a bit for each place in the block that holds that byte.
type finder [256]uint64

// after returns what follows the leftmost match of run in text.
func (f *finder) after(text, run string) (string, bool) {
	if len(run) > len(text) {
		return "", false
	}
	if !strings.Contains(run, rule.One) {
		_, rest, found := strings.Cut(text, run)
		return rest, found
	}
	if len(run) <= Block {
		return f.pass(text, run, nil, true)
	}
	joints := scratch.Copy(text)
	defer joints.Release()
	for i := range joints.Bytes {
		joints.Bytes[i] = 1
	}
	for ; len(run) > Block; run = run[Block:] {
		f.pass(text, run[:Block], joints.Bytes, false)
	}
	return f.pass(text, run, joints.Bytes, true)
}

// pass looks for one block of a run. The block may start at text[i] if joints[i] is 1, or
// anywhere if joints is nil. The last block stops at its first match. Any other rewrites
// joints to say where it ends, which is where the next may start.
func (f *finder) pass(text, block string, joints []byte, last bool) (rest string, found bool) {
	for i := range len(block) {
		f[block[i]] |= 1 << i
	}
	ones, top := f[rule.One[0]], uint(len(block)-1)%Block

	// Bit j of matched says that block[:j+1] matches just before text[i].
	var matched uint64
	charEnd := 0
	for i := 0; i < len(text) && !found; i++ {
		start := uint64(1)
		if joints != nil {
			start, joints[i] = uint64(joints[i]), byte(matched>>top&1)
		}
		next := matched<<1 | start
		switch c := text[i]; {
		case c < utf8.RuneSelf:
			matched, charEnd = next&(f[c]|ones), i+1
		case i == charEnd:
			_, size := utf8.DecodeRuneInString(text[i:])
			matched, charEnd = next&(f[c]|ones), i+size
		default: // a One has taken the character's first byte, and keeps the others
			matched = next&f[c] | matched&ones
		}
		found = last && matched>>top&1 != 0
	}

	for i := range len(block) {
		f[block[i]] = 0
	}
	return text[charEnd:], found
}
