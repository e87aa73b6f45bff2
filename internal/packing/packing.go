// Package packing lets tests in another module ask a small filter for the SQL that only
// large ones get, without adding to the API of package filter.
package packing

// A Switch is embedded in filter.Filter. Its method is not exported, so only this
// package can turn it.
type Switch struct{ on bool }

func (s *Switch) state() *bool { return &s.on }

// Force makes a filter pack its lists, whatever its size.
func Force(filter interface{ state() *bool }) { *filter.state() = true }

// Forced reports whether [Force] was called.
func Forced(s Switch) bool { return s.on }
