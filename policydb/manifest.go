package policydb

import (
	"crypto/subtle"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"
)

// A manifest lists the policies of a set in order of name. It shows a row that was
// changed, added or removed by hand, even where the rest still parses.
//
// It is stored as a JSON object, which each write to the set reads and writes whole
// while all other writers wait. So the usual one, without escapes, is not left to
// encoding/json, which takes many times as long.
type manifest []listing

type listing struct{ name, checksum string }

func parseManifest(text []byte) (manifest, error) {
	if m := parsePlainManifest(string(text)); m != nil {
		return m, nil
	}
	var checksums map[string]string
	if json.Unmarshal(text, &checksums) != nil || len(checksums) == 0 {
		return nil, fmt.Errorf("%w: its list of policies is unreadable; replace the whole set", ErrDamaged)
	}
	var m manifest
	for _, name := range slices.Sorted(maps.Keys(checksums)) {
		m = append(m, listing{name, checksums[name]})
	}
	return m, nil
}

// parsePlainManifest returns nil unless text is in order, and has no escape or white space.
func parsePlainManifest(text string) manifest {
	if !isPlain(text) {
		return nil
	}
	m := make(manifest, 0, strings.Count(text, `"`)/4)
	for before := `{"`; text != "}"; before = `,"` {
		name, rest, hasName := cutQuoted(text, before)
		checksum, rest, hasChecksum := cutQuoted(rest, `:"`)
		if !hasName || !hasChecksum || len(m) > 0 && m[len(m)-1].name >= name {
			return nil
		}
		m, text = append(m, listing{name, checksum}), rest
	}
	if len(m) == 0 {
		return nil
	}
	return m
}

func cutQuoted(text, before string) (quoted, rest string, ok bool) {
	if text, ok = strings.CutPrefix(text, before); !ok {
		return "", "", false
	}
	return strings.Cut(text, `"`)
}

// isPlain reports whether text, its quotation marks aside, means in JSON what it says.
func isPlain(text string) bool {
	for i := range len(text) {
		if text[i] < ' ' || text[i] == '\\' {
			return false
		}
	}
	return utf8.ValidString(text)
}

func (m manifest) String() string {
	text := append(make([]byte, 0, 64*len(m)), '{')
	for i, l := range m {
		if i > 0 {
			text = append(text, ',')
		}
		text = appendQuoted(append(appendQuoted(text, l.name), ':'), l.checksum)
	}
	return string(append(text, '}'))
}

func appendQuoted(to []byte, text string) []byte {
	if isPlain(text) && !strings.Contains(text, `"`) {
		return append(append(append(to, '"'), text...), '"')
	}
	quoted, _ := json.Marshal(text) // a string always can be
	return append(to, quoted...)
}

// find returns where a name is, or would be.
func (m manifest) find(name string) (at int, found bool) {
	if len(m) > 0 && m[0].name == name { // as it mostly is, for a caller who goes through m in order
		return 0, true
	}
	return slices.BinarySearchFunc(m, name, func(l listing, name string) int { return strings.Compare(l.name, name) })
}

// withPrefix returns the listings whose names start with prefix.
func (m manifest) withPrefix(prefix string) manifest {
	start, _ := m.find(prefix)
	end := start
	for end < len(m) && strings.HasPrefix(m[end].name, prefix) {
		end++
	}
	return m[start:end]
}

// differences returns, in order, the names that next has otherwise, and those of them that m has.
func (m manifest) differences(next manifest) (changed, old []string) {
	changed = []string{}
	for len(m)+len(next) > 0 {
		switch {
		case len(m) > 0 && len(next) > 0 && m[0] == next[0]:
			m, next = m[1:], next[1:]
		case len(m) == 0 || len(next) > 0 && next[0].name < m[0].name:
			changed, next = append(changed, next[0].name), next[1:]
		default:
			changed, old = append(changed, m[0].name), append(old, m[0].name)
			if len(next) > 0 && next[0].name == m[0].name {
				next = next[1:]
			}
			m = m[1:]
		}
	}
	return changed, old
}

// fingerprint is part of the stored format. Each checksum covers its name, so it is enough
// to mix them, which is quicker than a hash.
func (m manifest) fingerprint() string {
	if m == nil {
		return "unreadable"
	}
	var sum, next [checksumSize]byte
	for _, l := range m {
		copy(next[:], l.checksum)
		subtle.XORBytes(sum[:], sum[:], next[:])
	}
	return hex.EncodeToString(sum[:])
}

// with returns a copy of m with rows put, or deleted where they are nil.
func (m manifest) with(rows map[string]*row) manifest {
	next := make(manifest, 0, len(m)+len(rows))
	for _, name := range slices.Sorted(maps.Keys(rows)) {
		at, found := m.find(name)
		next, m = append(next, m[:at]...), m[at:]
		if found {
			m = m[1:]
		}
		if r := rows[name]; r != nil {
			next = append(next, listing{name, r.checksum()})
		}
	}
	return append(next, m...)
}

// policies returns the policies of rows in order of name, if they are exactly those
// that m lists. It sorts rows.
func (m manifest) policies(rows []row) ([]Policy, error) {
	slices.SortFunc(rows, func(a, b row) int { return strings.Compare(a.name, b.name) })
	var policies []Policy
	for _, r := range rows {
		at, listed := m.find(r.name)
		p, err := r.policy()
		switch {
		case !listed:
			return nil, damaged(r.name, "is not in the set's list")
		case at > 0:
			return nil, damaged(m[0].name, "is missing")
		case m[0].checksum != r.checksum() || err != nil:
			return nil, damaged(r.name, "has been altered")
		}
		policies, m = append(policies, p), m[1:]
	}
	if len(m) > 0 {
		return nil, damaged(m[0].name, "is missing")
	}
	return policies, nil
}
