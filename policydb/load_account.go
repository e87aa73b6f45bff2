package policydb

import (
	"slices"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/internal/accountdoor"
)

// A part is what a form keeps of a row of an account or of the shared policies, so that the
// next form need not compile it again, nor read it if the account is large.
type part struct {
	listing
	size int

	text []byte // of an entity or the head

	policy *verdict.Policy // of a document; once it is compiled, only its Version is left
	set    *verdict.Set
	memory int // of set
}

// part returns nil unless f has that very row.
func (f *form) part(l listing) *part {
	if f == nil {
		return nil
	}
	at, found := slices.BinarySearchFunc(f.parts, l.name, func(p part, name string) int {
		return strings.Compare(p.name, name)
	})
	if !found || f.parts[at].checksum != l.checksum {
		return nil
	}
	return &f.parts[at]
}

// lacking returns what m lists and f does not have.
func (f *form) lacking(m manifest) manifest {
	return slices.DeleteFunc(slices.Clone(m), func(l listing) bool { return f.part(l) != nil })
}

// linked returns the form of an account, or of the shared policies, whose manifest is m.
// stored has the rows that read lists, and old has the others.
func (l loader) linked(stored *storedSet, m, read manifest, old *form) (*form, error) {
	rows, err := read.policies(stored.rows)
	if err != nil {
		return nil, err
	}
	f := &form{parts: make([]part, len(m))}
	for i, listed := range m {
		if kept := old.part(listed); kept != nil {
			f.parts[i] = *kept
			continue
		}
		at, _ := read.find(listed.name)
		if f.parts[i], err = l.newPart(listed, rows[at]); err != nil {
			return nil, err
		}
	}
	if err := l.link(f, stored.key); err != nil {
		return nil, err
	}
	size := 0
	for _, p := range f.parts {
		size += p.size
	}
	if f.large = max(size, len(stored.manifest)) > smallSize; !f.large {
		f.parts = slices.Clone(slices.DeleteFunc(f.parts, func(p part) bool { return p.policy == nil }))
	}
	if l.maxMemory > 0 {
		f.memory = memoryBesidePrograms(f)
		for _, p := range f.parts {
			f.memory += p.memory
		}
	}
	return f, nil
}

func (l loader) newPart(listed listing, row Policy) (p part, err error) {
	// The strings of listed would keep the text of a whole manifest alive.
	p = part{listing: listing{row.Name, strings.Clone(listed.checksum)}, size: len(row.Text)}
	if isDocument(row.Name) {
		p.policy, err = l.parseStored(row)
	} else {
		p.text = row.Text
	}
	return p, err
}

// link compiles f from its parts.
func (l loader) link(f *form, key string) (err error) {
	texts, documents, sets := map[string][]byte{}, map[string]*verdict.Policy{}, accountdoor.Sets{}
	for _, p := range f.parts {
		switch {
		case p.policy == nil:
			texts[p.name] = p.text
		case key == sharedKey:
			documents[strings.TrimPrefix(p.name, policyPrefix)], sets[p.policy] = p.policy, p.set
		default:
			documents[p.name], sets[p.policy] = p.policy, p.set
		}
	}
	if key == sharedKey {
		f.shared, err = l.linker.Share(documents, sets, l.compile)
	} else {
		f.directory, err = l.compileAccount(key, texts, documents, sets)
	}
	for i := range f.parts {
		if p := &f.parts[i]; p.policy != nil && p.set == nil {
			p.set, p.policy = sets[p.policy], &verdict.Policy{Version: p.policy.Version}
			if l.maxMemory > 0 {
				p.memory = memoryOf(p.set)
			}
		}
	}
	return err
}

func (l loader) compileAccount(
	key string, texts map[string][]byte, documents map[string]*verdict.Policy, sets accountdoor.Sets,
) (*account.Directory, error) {
	a, err := assemble(key, texts, documents)
	if err != nil {
		return nil, err
	}
	return l.linker.Compile(a, sets, l.compile)
}
