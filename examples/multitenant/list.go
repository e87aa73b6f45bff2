package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"net/http"
	"strconv"

	"github.com/verdict/verdict/filter"
)

const maxPageSize = 100

// A page is part of a list. Next is where the next page starts, if there is one.
type page struct {
	Paths []string `json:"paths"`
	Next  string   `json:"next,omitempty"`
}

// list returns up to size of the paths that pass, starting at from.
func (d documents) list(ctx context.Context, tenant string, visible filter.Filter, from string, size int) (page, error) {
	p := page{Paths: []string{}}
	if visible.Rows() == filter.None {
		return p, nil
	}
	where, args, err := visible.Where(filter.Engine(d.engine), 3) // $1 and $2 are ours
	if err != nil {
		return p, err
	}
	rows, err := d.db.QueryContext(ctx,
		`SELECT path FROM documents WHERE tenant = $1 AND path >= $2 AND `+where+` ORDER BY path LIMIT `+strconv.Itoa(size+1),
		append([]any{tenant, from}, args...)...)
	if err != nil {
		return p, err
	}
	defer rows.Close()
	for rows.Next() {
		var path string
		if err := rows.Scan(&path); err != nil {
			return p, err
		}
		if len(p.Paths) < size {
			p.Paths = append(p.Paths, path)
		} else {
			p.Next = path
		}
	}
	return p, rows.Err()
}

func (s *service) list(w http.ResponseWriter, c call) {
	tenant, query := c.PathValue("tenant"), c.URL.Query()
	size, err := strconv.Atoi(cmp.Or(query.Get("limit"), "20"))
	if err != nil || size < 1 || size > maxPageSize || !isPath(tenant) || !isPath(query.Get("from")) {
		http.Error(w, "want a limit from 1 to 100, and the last page's next as from", http.StatusBadRequest)
		return
	}
	r := document{tenant: tenant}.request("docs:Read") // asked of all that start so
	visible, err := filter.New(c.caller, filter.Query{
		Action: r.Action, Context: r.Context, ResourcePrefix: r.Resource, ResourceColumn: "path",
	})
	if inexact := (*filter.InexactError)(nil); errors.As(err, &inexact) {
		slog.Info("cannot list", "caller", c.caller.Names(), "error", err)
		http.Error(w, "a policy cannot be applied to a list; ask your admin", http.StatusConflict)
		return
	}
	var p page
	if err == nil {
		p, err = s.documents.list(c.Context(), tenant, visible, query.Get("from"), size)
	}
	if err != nil {
		answer(w, err)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(p)
}
