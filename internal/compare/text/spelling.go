package text

import (
	"github.com/verdict/verdict/internal/compare/logic"
	"github.com/verdict/verdict/internal/rule"
)

// The two spellings of an object's name hold the same pieces in another order.
// A pattern for one becomes patterns for the other by trying each place where
// it could pass from one piece to the next, and moving the pieces.

type piece uint8

const (
	scheme piece = iota
	project
	region
	account
	owner
	bucket
	key
	pieceCount
)

var pieceLetters = [pieceCount]class{
	scheme: allBut(":"), project: allBut(":"), region: allBut(":"), account: allBut(":"),
	owner: digits, bucket: allBut("/"), key: anyLetter,
}

// A spelling is a list of pieces, each with the text that follows it.
type spelling []struct {
	piece piece
	then  string
}

var (
	bucketFirst = spelling{
		{scheme, ":"}, {project, ":cos:"}, {region, ":"}, {account, ":"},
		{bucket, "-"}, {owner, "/"}, {key, ""},
	}
	ownerFirst = spelling{
		{scheme, ":"}, {project, ":cos:"}, {region, ":"}, {account, ":" + rule.OwnerFirstPrefix},
		{owner, "/"}, {bucket, "/"}, {key, ""},
	}
)

// WithoutIdleView takes from name a view that respells only what it does not test.
func WithoutIdleView(name rule.Name) rule.Name {
	const path = 5
	respells := name.View == rule.BucketFirst || name.View == rule.OwnerFirst
	if respells && len(name.Fields) == path+1 && name.Fields[path].Text == rule.Star {
		name.View = rule.AsGiven
	}
	return name
}

func (s spelling) join(pieces *[pieceCount]Pattern) Pattern {
	var p Pattern
	for _, part := range s {
		p = concat(p, pieces[part.piece], Literal(part.then))
	}
	return p
}

// shape matches every name that is spelt this way.
func (s spelling) shape() Pattern {
	var pieces [pieceCount]Pattern
	for piece, c := range pieceLetters {
		pieces[piece] = Pattern{{c, true}}
	}
	for _, piece := range []piece{owner, bucket} {
		pieces[piece] = concat(Pattern{{class: pieceLetters[piece]}}, pieces[piece])
	}
	return s.join(&pieces)
}

// respell returns patterns that match a name of the shape of to exactly when p
// matches the same name spelt as from.
func respell(p Pattern, from, to spelling, budget *logic.Budget) []Pattern {
	var (
		respelt []Pattern
		pieces  [pieceCount]Pattern
		cut     func(rest Pattern, parts spelling)
	)
	cut = func(rest Pattern, parts spelling) {
		part := parts[0]
		if len(parts) == 1 {
			pieces[part.piece] = rest
			respelt = append(respelt, to.join(&pieces))
			budget.Spend(logic.BuildCost * len(p))
			return
		}
		for i := range rest {
			// A run at the cut may take letters on both sides of it.
			head := rest[:i]
			if rest[i].run {
				head = rest[:i+1]
			}
			head, possible := head.within(pieceLetters[part.piece])
			if !possible || !budget.Spend(1+i) {
				return
			}
			pieces[part.piece] = head
			for _, place := range rest.after(int32(i), part.then) {
				cut(rest[place:], parts[1:])
			}
		}
	}
	cut(p, from)
	return respelt
}

// after returns the places that p may be at when step i has read the first
// letter of text and the rest has followed. It leaves out those that an empty
// run leads to.
func (p Pattern) after(i int32, text string) places {
	at := places{i}
	for letter := range letters(text) {
		at = p.advance(nil, at, letter)
	}
	var first places
	for n, place := range at {
		if n == 0 || at[n-1] != place-1 || !p[place-1].run {
			first = append(first, place)
		}
	}
	return first
}
