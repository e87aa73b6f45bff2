//go:build verdict_late_tables

package vocab

// A web page starts sooner without the tables. It fetches them, and calls [Supply].
func embedded(string) string { return "" }
