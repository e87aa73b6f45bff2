package filter

// WhereForTest is Where with or without packing, whatever the size of the filter.
func (f Filter) WhereForTest(db Database, packs bool) (string, []any) {
	p := f.write(&writer{syntax: syntaxes[db], packs: packs})
	return p.sql(db, 1), p.args
}
