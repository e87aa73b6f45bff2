package policydb

import (
	"database/sql"
	"maps"
	"slices"
	"strings"
)

// verdict_account_shares lists the parts that attach each shared policy. With it, a change to
// one need not read the accounts.

// checkShares refuses a write that leaves an account with a shared policy that is not there,
// or is of another dialect. It goes by what is attached, since what is stored may be damaged.
func (c *conn) checkShares(edits map[string]*edit) error {
	shared := edits[sharedKey]
	if shared == nil {
		shared = new(edit)
	}
	concerned := map[string]bool{}
	for _, e := range edits {
		for _, ref := range e.shares {
			concerned[sharedPart(ref.target)] = true
		}
	}
	for part := range shared.rows {
		concerned[part] = true
	}
	if shared.replaced {
		if err := c.addAttached(concerned); err != nil {
			return err
		}
	}
	before, err := c.readSharedDialects(slices.Sorted(maps.Keys(concerned)))
	if err != nil {
		return err
	}
	after := func(part string) string {
		if r := shared.rows[part]; r != nil {
			return r.attachedTo
		} else if _, deleted := shared.rows[part]; deleted || shared.replaced {
			return ""
		}
		return before[part]
	}
	for part := range inOrder(concerned) {
		deleted := shared.touches(part) && after(part) == ""
		if deleted || before[part] != "" && after(part) != before[part] {
			if err := c.needUnshared(part, edits); err != nil {
				return err
			}
		}
	}
	for key, e := range inOrder(edits) {
		for _, ref := range e.shares {
			switch part := sharedPart(ref.target); {
			case after(part) == e.dialect:
			case after(part) != "":
				return inSet(key, wrongDialect(ref.target))
			case before[part] != "":
				return inSet(key, inUse(ref.target, ref.holder))
			default:
				return inSet(key, noPart(ref.target))
			}
		}
	}
	return nil
}

func sharedPart(attached string) string {
	return policyPrefix + strings.TrimPrefix(attached, sharedPrefix)
}

// addAttached adds to parts each shared policy that some account has attached.
func (c *conn) addAttached(parts map[string]bool) error {
	return c.query("SELECT DISTINCT policy FROM verdict_account_shares", nil, func(r *sql.Rows) error {
		var attached string
		err := r.Scan(&attached)
		parts[sharedPart(attached)] = true
		return err
	})
}

func (c *conn) readSharedDialects(parts []string) (map[string]string, error) {
	dialects := map[string]string{}
	for where, args := range c.grammar.named(sharedKey, parts) {
		err := c.query("SELECT name, attached_to FROM verdict_account_parts"+where, args, func(r *sql.Rows) error {
			var name, dialect []byte
			err := r.Scan(&name, &dialect)
			dialects[string(name)] = string(dialect)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return dialects, nil
}

// needUnshared fails if a shared policy is attached to a part that the edits leave as it is.
func (c *conn) needUnshared(part string, edits map[string]*edit) error {
	attached := sharedPrefix + strings.TrimPrefix(part, policyPrefix)
	const holders = "SELECT set_name, name FROM verdict_account_shares WHERE policy = ?"
	return c.query(holders, []any{attached}, func(r *sql.Rows) error {
		var key, holder string
		if err := r.Scan(&key, &holder); err != nil {
			return err
		}
		if e := edits[key]; e != nil && e.touches(holder) {
			return nil
		}
		return inSet(key, inUse(attached, holder))
	})
}

// writeShares brings the table up to date with the edits to accounts.
func (c *conn) writeShares(edits map[string]*edit) error {
	var replaced []string
	var rows [][]any
	for key, e := range inOrder(edits) {
		switch {
		case !isAccount(key):
		case e.replaced:
			replaced = append(replaced, key)
		default:
			holders := slices.DeleteFunc(slices.Sorted(maps.Keys(e.rows)), isDocument)
			if err := c.execNamed("DELETE FROM verdict_account_shares", key, holders); err != nil {
				return err
			}
		}
		written := map[reference]bool{}
		for _, ref := range e.shares {
			if !written[ref] {
				written[ref], rows = true, append(rows, []any{key, ref.holder, ref.target})
			}
		}
	}
	if err := c.delete("DELETE FROM verdict_account_shares WHERE set_name IN ", replaced); err != nil {
		return err
	}
	return c.insert("verdict_account_shares (set_name, name, policy)", rows, "")
}
