package program

import (
	"cmp"
	"slices"
	"strings"

	"github.com/verdict/verdict/internal/rule"
	"github.com/verdict/verdict/internal/scratch"
	"github.com/verdict/verdict/internal/wildcard"
)

func (b *Builder) packName(out *Name, n *rule.Name) {
	last := len(n.Fields) - 1
	key := append(make([]byte, 0, 64), byte(n.View), byte(n.Via)) // all that a frame depends on
	for i := range last {
		key = append(append(key, n.Fields[i].Text...), ':')
	}
	for i := range last {
		for _, v := range n.Fields[i].Vars {
			key = AppendWritten(key, v.Key.Name)
		}
	}
	out.Frame = b.frameMemo.Get(scratch.String(key), &b.hot, func(kept string) *Frame { return b.packFrame(n, kept[2:]) })
	out.Tail = b.packPattern(&n.Fields[last], n)
}

// packFrame is given a text that starts with the fields of n, each with its colon.
func (b *Builder) packFrame(n *rule.Name, joined string) *Frame {
	fields, head := n.Fields[:len(n.Fields)-1], 0
	f := b.frames.New()
	f.Cuts, f.View, f.Via = uint8(len(fields)), n.View, cmp.Or(n.Via, rule.Direct)
	for len(fields) > 0 && rule.IndexMark(fields[0].Text) < 0 {
		head, fields = head+len(fields[0].Text)+1, fields[1:]
	}
	f.Head, f.Passed = joined[:head], uint8(len(fields))
	if slices.ContainsFunc(fields, func(p rule.Pattern) bool { return p.Text != rule.Star }) {
		f.Middle = make([]Pattern, len(fields))
		for i := range fields {
			f.Middle[i] = b.packPattern(&fields[i], n)
		}
	}
	return f
}

// packPattern packs p, which is a field of in.
func (b *Builder) packPattern(p *rule.Pattern, in *rule.Name) Pattern {
	out := Pattern{Shape: shapeOf(p.Text)}
	if out.Shape == Prefix {
		return Pattern{Text: b.hot.Copy(p.Text[:len(p.Text)-1]), Shape: Prefix}
	}
	if out.Text = b.hot.Copy(p.Text); out.Shape == Literal {
		return out
	}
	b.runs.patterns = append(b.runs.patterns, out.Text)
	switch out.Shape {
	case Template:
		out.Rare = &Rare{Vars: slices.Clone(p.Vars), FoldCase: in.View == rule.FoldCase, CutLate: in.CutLate}
		before, after, _ := strings.Cut(out.Text, rule.Slot)
		if out.Rare.Before = before; shapeOf(before) == Literal && shapeOf(after) <= Literal && !out.Rare.FoldCase {
			out.Rare.After = &Pattern{Text: strings.TrimSuffix(after, rule.Star), Shape: shapeOf(after)}
		}
		for i := range out.Rare.Vars {
			v := &out.Rare.Vars[i]
			v.Key, v.Default, v.Written = b.packKey(v.Key), b.hot.Copy(v.Default), b.Cold.Copy(v.Written)
		}
	case General:
		out.Rare = &Rare{General: wildcard.Compile(out.Text)}
	}
	return out
}

func shapeOf(marked string) Shape {
	switch mark := rule.IndexMark(marked); {
	case mark < 0:
		return Literal
	case marked[mark:] == rule.Star:
		return Prefix
	case strings.Contains(marked, rule.Slot):
		return Template
	case strings.Contains(marked, rule.One):
		return General
	}
	return Stars
}

// packKey shares the names of keys, which are few, so that they stay in the cache.
func (b *Builder) packKey(key rule.Key) rule.Key {
	key.Name = *b.keyMemo.Get(key.Name, &b.hot, func(kept string) *string { return &b.strings.Copy([]string{kept})[0] })
	key.Flat = !strings.Contains(key.Name, ".")
	return key
}

// field returns field i of n.
func (n *Name) field(i uint8) Pattern {
	switch literals := n.Cuts - n.Passed; {
	case i == n.Cuts:
		return n.Tail
	case i < literals:
		text, _ := rule.Field(n.Head, int(literals), int(i))
		return Pattern{Text: text, Shape: Literal}
	case n.Middle != nil:
		return n.Middle[i-literals]
	}
	return Pattern{}
}

// Vars returns the variables of p.
func (p *Pattern) Vars() []rule.Variable {
	if p.Rare == nil {
		return nil
	}
	return p.Rare.Vars
}
