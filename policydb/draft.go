package policydb

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/account"
	"github.com/verdict/verdict/internal/words"
)

// A step is a change to an account or to the shared policies, with the rows that it puts.
type step struct {
	Change
	rows []row
}

// A draft works out which rows some steps put and delete. It is made under the writers' lock,
// so what it has read cannot change: no race can attach a policy that is being deleted.
type draft struct {
	*edit
	conn     *conn
	key      string
	listed   manifest            // the parts that were there, unless they are replaced
	children map[string][]string // the documents that steps have put, by entity

	// concernsAll says that a step may clash with an entity that it does not name.
	concernsAll bool
}

// resolve returns the edit that the steps of e come to. It leaves e as it is, for another attempt.
func (c *conn) resolve(key string, before manifest, e *edit) (*edit, error) {
	d := draft{conn: c, key: key, listed: before, children: map[string][]string{}}
	d.edit = &edit{rows: map[string]*row{}}
	for _, s := range e.steps {
		if err := d.take(s); err != nil {
			return nil, err
		}
	}
	if isAccount(key) && len(d.rows) > 0 {
		return d.edit, d.check(before)
	}
	return d.edit, nil
}

func (d *draft) take(s step) error {
	switch {
	case s.kind == replace:
		d.replaced, d.listed = true, nil
		clear(d.rows)
	case isAccount(d.key) && !d.has(headName):
		return missingError("there is no such account")
	case s.kind == alter:
		return d.alter(s.name, s.update)
	case s.kind == remove:
		return d.remove(s.name)
	case s.name != "":
		d.drop(s.name)
	}
	for i, r := range s.rows {
		d.rows[r.name] = &s.rows[i]
		if path := strings.SplitN(r.name, "/", 3); len(path) == 3 {
			entity := path[0] + "/" + path[1]
			d.children[entity] = append(d.children[entity], r.name)
		}
	}
	return nil
}

func (d *draft) has(part string) bool {
	if r, touched := d.rows[part]; touched {
		return r != nil
	}
	_, listed := d.listed.find(part)
	return listed
}

// drop deletes a part, and an entity's documents with it.
func (d *draft) drop(part string) {
	d.concernsAll = true
	d.rows[part] = nil
	for _, l := range d.listed.withPrefix(part + "/") {
		d.rows[l.name] = nil
	}
	for _, child := range d.children[part] {
		d.rows[child] = nil
	}
	delete(d.children, part)
}

func (d *draft) remove(part string) error {
	if _, name, _ := strings.Cut(part, "/"); door.NameFault(name) != "" {
		return fmt.Errorf("%w: cannot delete %s; want policy/NAME, user/NAME, group/NAME or role/NAME",
			ErrInvalid, words.Quote(part))
	}
	if !d.has(part) {
		if _, touched := d.rows[part]; touched || d.replaced {
			return noPart(part)
		}
		if err := d.conn.needRow(d.key, part, noPart(part)); err != nil {
			return err
		}
	}
	d.drop(part)
	return nil
}

func noPart(part string) error { return missingError("there is no " + words.Quote(part)) }

func (d *draft) alter(part string, update func(*account.User) error) error {
	if !isEntity(part) || !strings.Contains(part, "/") {
		return fmt.Errorf("%w: %s is not user/NAME, group/NAME or role/NAME", ErrInvalid, words.Quote(part))
	}
	if !d.has(part) {
		return noPart(part)
	}
	texts := map[string][]byte{}
	at, _ := d.listed.find(part)
	if r := d.rows[part]; r != nil {
		texts[part] = r.text
	} else if err := d.read(d.listed[at:at+1], texts); err != nil {
		return err
	}
	entity, err := decode[account.User](part, texts[part])
	if err != nil {
		return err
	}
	if err := update(&entity); err != nil {
		return err
	}
	text, err := json.Marshal(entity)
	d.rows[part] = &row{part, nobody, text}
	return err
}

// read holds rows to their checksums, so that a write cannot make damage look right.
func (d *draft) read(m manifest, into map[string][]byte) error {
	rows, err := d.conn.readRows(d.key, m)
	if err != nil {
		return err
	}
	parts, err := m.policies(rows)
	for _, p := range parts {
		into[p.Name] = p.Text
	}
	return err
}

// check finds what would keep the account from compiling, but for the shared policies, which
// it leaves in shares. before has the parts that the write found.
func (d *draft) check(before manifest) error {
	a, err := d.outline()
	if err != nil {
		return err
	}
	for _, ref := range references(a) {
		_, wasThere := before.find(ref.target)
		switch {
		case strings.HasPrefix(ref.target, sharedPrefix):
			if d.rows[ref.holder] != nil {
				d.shares = append(d.shares, ref)
			}
		case d.has(ref.target):
		case wasThere:
			return inUse(ref.target, ref.holder)
		default:
			return noPart(ref.target)
		}
	}
	if err := door.Check(a); err != nil {
		return err
	}
	d.dialect = dialectColumn(a.Dialect)
	for name, r := range inOrder(d.rows) {
		if r != nil && isDocument(name) && r.attachedTo != d.dialect {
			return wrongDialect(name)
		}
	}
	return nil
}

// outline returns as much of the account as the steps can have made wrong. All writers wait
// for it, so it reads no document, and for a join or an attachment no other user or role.
func (d *draft) outline() (*account.Account, error) {
	texts, documents := map[string][]byte{}, map[string]*verdict.Policy{}
	var unread manifest
	blank := new(verdict.Policy)
	for _, l := range d.listed {
		switch _, touched := d.rows[l.name]; {
		case touched:
		case strings.HasPrefix(l.name, policyPrefix):
			documents[l.name] = blank
		case l.name == headName, isEntity(l.name) && (d.concernsAll || strings.HasPrefix(l.name, groupPrefix)):
			unread = append(unread, l)
		}
	}
	for name, r := range d.rows {
		switch {
		case r == nil:
		case isDocument(name):
			documents[name] = blank
		default:
			texts[name] = r.text
		}
	}
	if err := d.read(unread, texts); err != nil {
		return nil, err
	}
	return assemble(d.key, texts, documents)
}

func inUse(part, holder string) error {
	if holder == headName {
		return fmt.Errorf("%s is %w as a control policy", words.Quote(part), ErrInUse)
	}
	return fmt.Errorf("%s is %w by %s", words.Quote(part), ErrInUse, words.Quote(holder))
}

func wrongDialect(document string) error {
	return fmt.Errorf("%w: %s is not in the account's dialect", ErrInvalid, words.Quote(document))
}
