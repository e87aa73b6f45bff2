package filter

// WhereForTest is Where with or without packing, whatever the size of the filter.
func (f Filter) WhereForTest(engine Engine, packs bool) (string, []any) {
	p := f.write(&writer{syntax: syntaxes[engine], packs: packs})
	return p.sql(engine, 1), p.args
}
