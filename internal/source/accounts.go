package source

import (
	"cmp"
	"path/filepath"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/words"
)

// MaxAccountSize bounds an account's file together with the files that it names.
const MaxAccountSize = 64 << 20

// AnotherAccount is the owner of a resource of which no more is said than that it is not
// the caller's. No account has this id.
const AnotherAccount = "*"

// ByFileName names each policy for its file, without the folder and the extension, as
// the policies that accounts share are named. The error is [verdict.Problems].
func ByFileName(policies []*verdict.Policy) (map[string]*verdict.Policy, error) {
	named := make(map[string]*verdict.Policy, len(policies))
	for _, p := range policies {
		name := strings.TrimSuffix(filepath.Base(p.Name), filepath.Ext(p.Name))
		if other := named[name]; other != nil {
			message := "the shared policy " + words.Quote(name) + " is also in " + words.Printable(other.Name)
			return nil, verdict.Problems{FileError(p.Name, "bad-name", message)}
		}
		named[name] = p
	}
	return named, nil
}

// InFile returns the problems of err, with file as the place of those that have none.
func InFile(file string, err error) error {
	if err == nil {
		return nil
	}
	problems := ProblemsOf(err)
	for i := range problems {
		problems[i].File = cmp.Or(problems[i].File, file)
	}
	return problems
}
