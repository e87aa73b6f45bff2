package door

import "github.com/verdict/verdict/internal/dialect"

// A Piece is the result of one Compile of policies in order of name, less the hidden ones.
type Piece[S owner] struct {
	Set    S
	Hidden map[string]bool // by name; it must not change afterwards
}

// A Joiner is the inside of a set that can make others.
type Joiner[S owner] interface {
	Join(pieces []Piece[S], first *dialect.Dialect, mixed bool) S
}

// Join returns a set that is like one Compile of the pieces' policies in order of name,
// and compiles nothing. So a change to a large set need only compile what is new, and hide
// what is old. There must be a piece, and no name may count in two. first and mixed are
// what [Set.Dialect] is to return.
func Join[S owner](pieces []Piece[S], first *dialect.Dialect, mixed bool) S {
	return pieces[0].Set.inside().(Joiner[S]).Join(pieces, first, mixed)
}
