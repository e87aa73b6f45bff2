package policydb

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
)

// Whatever rows hold under right checksums, the account is refused or can be asked.
func FuzzAccountParts(f *testing.F) {
	const own = `{"dialect": "aws", "id": "a", "control": [["shared/p"]]}`
	f.Add(own, "user/al", `{"groups": ["g"], "boundary": "shared/p", "tags": {"k": "v"}}`)
	f.Add(own, "role/r", `{"trust": {"Version": "2012-10-17", "Statement": []}, "inline": {"p": null}}`)
	f.Add(own, "user/al", `{"disabled": true}`)
	f.Add(`{"dialect": "aws", "id": "a", "policies": {"p": null}}`, "group/g/inline/p", `{}`)
	f.Add(own, "policy/p", `{"Version": "2012-10-17", "Statement": {"Effect": "Allow", "Action": "*", "Resource": "*"}}`)
	l := loader{Store: &Store{}, maxMemory: 1 << 20, linker: door.NewLinker()}
	f.Fuzz(func(t *testing.T, head, name, text string) {
		rows := map[string]*row{
			headName: {headName, nobody, []byte(head)}, "group/g": {"group/g", nobody, []byte("{}")},
		}
		rows[name] = &row{name, nobody, []byte(text)}
		stored := &storedSet{key: Account("a").key, listed: true, manifest: []byte(manifest{}.with(rows).String())}
		for _, r := range rows {
			stored.rows = append(stored.rows, *r)
		}
		form := l.whole(stored, nil)
		require.NotEqual(t, form.err == nil, form.directory == nil)
		for _, caller := range form.directory.Callers() {
			form.directory.Caller(caller).Evaluate(verdict.Request{Action: "a:b", Resource: "c"})
		}
	})
}
