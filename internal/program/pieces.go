package program

import (
	"slices"
	"strings"
)

// Hides reports whether s, which is one of p's, belongs to a policy that no longer counts.
func (p *Program) Hides(s *Statement) bool { return p.Hidden != nil && p.Hidden[s.PolicyName] }

// All yields the statements that count, in input order.
func (p *Program) All(yield func(*Statement) bool) {
	for i := range p.Statements {
		if s := &p.Statements[i]; !p.Hides(s) && !yield(s) {
			return
		}
	}
	var ofPieces []*Statement
	for _, piece := range p.Pieces {
		ofPieces = slices.AppendSeq(ofPieces, piece.All)
	}
	SortByPolicy(ofPieces)
	slices.Values(ofPieces)(yield)
}

// SortByPolicy gives the statements of several pieces their input order.
func SortByPolicy(statements []*Statement) {
	slices.SortStableFunc(statements, func(a, b *Statement) int { return strings.Compare(a.PolicyName, b.PolicyName) })
}
