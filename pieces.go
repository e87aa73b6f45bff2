package verdict

import (
	"github.com/verdict/verdict/internal/dialect"
	"github.com/verdict/verdict/internal/door"
	"github.com/verdict/verdict/internal/program"
)

// Join is [door.Join].
func (*inside) Join(pieces []door.Piece[*Set], first *dialect.Dialect, mixed bool) *Set {
	whole := new(program.Program)
	for _, piece := range pieces {
		for _, p := range piece.Set.programs {
			shown := *p
			shown.Hidden = piece.Hidden
			whole.Pieces = append(whole.Pieces, &shown)
		}
	}
	if len(whole.Pieces) == 1 {
		whole = whole.Pieces[0]
	}
	set := newSet()
	set.programs, set.dialect, set.mixed = []*program.Program{whole}, first, mixed
	return set
}

// judgePieces adds to found what a program in pieces says, and reports whether that is a deny.
func (t *trial) judgePieces(p *program.Program, found *findings) (denies bool) {
	var decider, doubted *program.Statement
	for i := range p.Pieces {
		ofPiece := t.judge(&Set{programs: p.Pieces[i : i+1]})
		decider, doubted = leading(decider, ofPiece.decider), leading(doubted, ofPiece.doubted)
		found.grant |= ofPiece.grant
	}
	if decider != nil && decider.Deny {
		found.decider = decider
		if doubted == decider {
			found.doubted = decider
		}
		return true
	}
	if found.decider == nil {
		found.decider = decider
	}
	if found.doubted == nil {
		found.doubted = doubted
	}
	return false
}

// leading returns whichever of two pieces' statements would have the lower id in one
// program. Either may be nil.
func leading(a, b *program.Statement) *program.Statement {
	switch {
	case a == nil:
		return b
	case b == nil:
		return a
	case a.Deny == b.Deny && a.PolicyName < b.PolicyName, a.Deny && !b.Deny:
		return a
	}
	return b
}
