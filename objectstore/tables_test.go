package objectstore

import (
	"flag"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/storage"
	"github.com/verdict/verdict/internal/vocab"
)

var update = flag.Bool("update", false, "write s3_actions.txt from the catalogue")

func TestS3TableFollowsTheCatalogue(t *testing.T) {
	groups := map[[2]string][]string{}
	for _, a := range new(vocab.Catalog).Service("aws", "s3").Actions {
		on := "other"
		for _, kind := range []string{"bucket", "object"} {
			if slices.Contains(a.Resources, kind) && a.Name != "s3:CreateBucket" {
				on = kind
			}
		}
		var keys []string
		for _, key := range a.Keys {
			if name, ok := strings.CutPrefix(key, "s3:"); ok {
				keys = append(keys, strings.TrimSuffix(name, "${TagKey+}"))
			}
		}
		group := [2]string{on, strings.Join(keys, " ")}
		groups[group] = append(groups[group], strings.TrimPrefix(a.Name, "s3:"))
	}
	var lines []string
	for group, actions := range maps.All(groups) {
		lines = append(lines, strings.ToLower(group[0]+": "+strings.Join(actions, " ")+": "+group[1]+"\n"))
	}
	slices.Sort(lines)
	want := strings.Join(lines, "")
	if *update {
		require.NoError(t, os.WriteFile("s3_actions.txt", []byte(want), 0o600))
		return
	}
	assert.Equal(t, want, s3Table, "run this test with -update")
}

func TestEveryRouteHasActionsOfItsKindInTheCatalogue(t *testing.T) {
	for _, p := range protocols {
		service := new(vocab.Catalog).Service(string(p.Dialect), p.Service)
		for _, r := range p.routes {
			for _, name := range slices.Concat(r.actions, r.sourceActions) {
				a := service.Action(name)
				require.NotNil(t, a, name)
				assert.Equal(t, a.Name, name)
				onObjects := r.target == storage.Object || r.name == "PostObject" || strings.HasSuffix(name, ":DeleteObject")
				if r.target != storage.Account {
					assert.Contains(t, a.Resources, map[bool]string{true: "object", false: "bucket"}[onObjects], name)
				}
			}
		}
	}
}
