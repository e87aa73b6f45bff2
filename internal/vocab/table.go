package vocab

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// A table is one cloud's services. Its file is a run of gzip members, so zcat
// prints all of it, and one service can be unpacked without the others.
//
// The first member is the index. It has comments that start with "#" and name the
// sources, and then "NAME SIZE" for each member that follows, sorted by name.
// [Service.text] describes those members.
type table struct {
	entries []entry
}

type entry struct {
	name    string
	service func() *Service // unpacks it once
}

func openTable(packed string) (*table, error) {
	index, rest, err := unpack(packed)
	if err != nil {
		return nil, err
	}
	t := &table{entries: make([]entry, 0, strings.Count(index, "\n"))}
	for line := range strings.Lines(index) {
		if line[0] == '#' {
			continue
		}
		name, digits, _ := strings.Cut(strings.TrimSuffix(line, "\n"), " ")
		size, err := strconv.Atoi(digits)
		if err != nil || size < 0 || size > len(rest) {
			return nil, errors.New("it is cut off, or its index is damaged")
		}
		t.entries, rest = append(t.entries, newEntry(name, rest[:size])), rest[size:]
	}
	return t, nil
}

func newEntry(name, member string) entry {
	return entry{name, sync.OnceValue(func() *Service {
		text, _, err := unpack(member)
		if err != nil {
			panic(err) // the tests unpack every service
		}
		return readService(text)
	})}
}

// service returns nil if there is none of that name.
func (t *table) service(name string) *Service {
	i, ok := slices.BinarySearchFunc(t.entries, name, func(e entry, name string) int { return strings.Compare(e.name, name) })
	if !ok {
		return nil
	}
	return t.entries[i].service()
}

// inflaters saves a policy that names hundreds of services a window of 32 KiB for each.
var inflaters = sync.Pool{New: func() any { return new(inflater) }}

type inflater struct {
	reader gzip.Reader
	text   bytes.Buffer
}

// unpack returns the text of the first gzip member, and what follows that member.
func unpack(packed string) (text, rest string, err error) {
	in := inflaters.Get().(*inflater)
	defer inflaters.Put(in)
	from := strings.NewReader(packed)
	if err := in.reader.Reset(from); err != nil {
		return "", "", err
	}
	in.reader.Multistream(false)
	in.text.Reset()
	_, err = in.text.ReadFrom(&in.reader)
	return in.text.String(), packed[len(packed)-from.Len():], err
}

// Pack returns the file of a table. It sorts services and their actions.
func Pack(sources []string, global []Key, services []*Service) ([]byte, error) {
	services = append([]*Service{{Name: globalName, Coverage: Sparse, Keys: global}}, services...)
	slices.SortFunc(services, func(a, b *Service) int { return strings.Compare(a.Name, b.Name) })
	var index strings.Builder
	for _, source := range sources {
		fmt.Fprintln(&index, "#", source)
	}
	var members, file bytes.Buffer
	for _, s := range services {
		s.sort()
		before := members.Len()
		if err := pack(&members, s.text()); err != nil {
			return nil, err
		}
		fmt.Fprintln(&index, s.Name, members.Len()-before)
	}
	err := pack(&file, index.String())
	return append(file.Bytes(), members.Bytes()...), err
}

func pack(to io.Writer, text string) error {
	w, err := gzip.NewWriterLevel(to, gzip.BestCompression)
	if err != nil {
		return err
	}
	_, err = io.WriteString(w, text)
	return errors.Join(err, w.Close())
}
