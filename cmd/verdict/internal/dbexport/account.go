package dbexport

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"github.com/verdict/verdict/policydb"
)

// Account prints an account's file, with every document inline.
func Account(ctx context.Context, out io.Writer, store *policydb.Store, id string) error {
	a, _, err := store.ReadAccount(ctx, id)
	if err != nil {
		return err
	}
	if a == nil {
		return noAccount(id)
	}
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(a)
}

// NeedAccount fails unless there is an account with this id, be it damaged or not.
func NeedAccount(ctx context.Context, store *policydb.Store, id string) error {
	ids, err := store.Accounts(ctx)
	if err == nil && !slices.Contains(ids, id) {
		return noAccount(id)
	}
	return err
}

func noAccount(id string) error {
	return fmt.Errorf("there is no account %q; 'verdict db list --accounts' shows them", id)
}

// SharedNames returns the names of the shared policies.
func SharedNames(ctx context.Context, store *policydb.Store) ([]string, error) {
	policies, _, err := store.ReadShared(ctx)
	names := make([]string, len(policies))
	for i, p := range policies {
		names[i] = p.Name
	}
	return names, err
}
