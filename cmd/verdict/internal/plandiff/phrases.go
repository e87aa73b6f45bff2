package plandiff

import (
	"regexp"
	"slices"
	"strings"
)

// A name is matched word by word, so that "acl" is not found in "oracle". Its ends are
// the words ^ and $, plurals are made singular, and CamelCase is read as snake_case.
type wording []string

var wordBreak = regexp.MustCompile(`([a-z0-9])([A-Z])|([A-Z])([A-Z][a-z]{2})`)

func wordsOf(name string) wording {
	name = strings.ToLower(wordBreak.ReplaceAllString(name, "${1}${3}_${2}${4}"))
	name = strings.NewReplacer("^", "^_", "$", "_$").Replace(name)
	words := strings.FieldsFunc(name, func(r rune) bool { return strings.ContainsRune("_-:. ", r) })
	for i, word := range words {
		if stem, ok := strings.CutSuffix(word, "ies"); ok {
			word = stem + "y"
		}
		words[i] = strings.TrimSuffix(word, "s")
	}
	return words
}

// nameWords returns the words of an attribute, with its ends.
func nameWords(name string) wording { return wordsOf("^" + name + "$") }

// wordings has the words of the attributes met so far.
type wordings map[string]wording

func (w wordings) of(name string) wording {
	if w[name] == nil {
		w[name] = nameWords(name)
	}
	return w[name]
}

// typeWords returns the words of a type, with its ends and without its provider.
func typeWords(resourceType string) wording {
	return nameWords(resourceType[strings.IndexAny(resourceType, "_:")+1:])
}

// phrases is a set of runs of words, by their first word.
type phrases map[string][]wording

// phrasesOf reads phrases with white space between them, such as "acl ^iam role_arn$".
func phrasesOf(lists ...string) phrases {
	set := phrases{}
	for _, text := range strings.Fields(strings.Join(lists, " ")) {
		phrase := wordsOf(text)
		set[phrase[0]] = append(set[phrase[0]], phrase)
	}
	return set
}

// lengthAt returns the length of the longest phrase that starts words, or 0.
func (p phrases) lengthAt(words wording) (length int) {
	for _, phrase := range p[words[0]] {
		if len(phrase) <= len(words) && slices.Equal(phrase, words[:len(phrase)]) {
			length = max(length, len(phrase))
		}
	}
	return length
}

func (w wording) has(p phrases) bool {
	for i := range w {
		if p.lengthAt(w[i:]) > 0 {
			return true
		}
	}
	return false
}

// without blanks the phrases, and leaves the other words in their places.
func (w wording) without(p phrases) wording {
	rest := slices.Clone(w)
	for i := range w {
		clear(rest[i : i+p.lengthAt(w[i:])])
	}
	return rest
}

// each joins every word of a list to one more: each("a b", "c") is "a_c b_c".
func each(list, last string) string {
	return strings.Join(strings.Fields(list), "_"+last+" ") + "_" + last
}
