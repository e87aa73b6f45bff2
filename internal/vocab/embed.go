package vocab

import (
	"embed"
	"sync"

	"github.com/verdict/verdict/internal/dialect"
)

//go:embed tables/*.gz
var packed embed.FS

// tables has the table of each dialect, which is opened when it is first asked for.
var tables = func() map[string]func() *table {
	all := map[string]func() *table{}
	for _, name := range dialect.Names() {
		all[name] = sync.OnceValue(func() *table { return readTable(name) })
	}
	return all
}()

func readTable(cloud string) *table {
	data, err := packed.ReadFile("tables/" + cloud + ".gz")
	if err != nil {
		return &table{} // a cloud need not have a catalogue
	}
	t, err := openTable(string(data))
	if err != nil {
		panic(err) // the tests open every table
	}
	return t
}

// tableOf returns an empty table for what is not a dialect.
func tableOf(cloud string) *table {
	if open := tables[cloud]; open != nil {
		return open()
	}
	return &table{}
}
