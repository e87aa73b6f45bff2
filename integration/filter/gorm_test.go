package filter_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorm.io/driver/postgres"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"

	"github.com/verdict/verdict/filter"
	"github.com/verdict/verdict/internal/dbtest"
)

// GORM's own arguments stand before and after the filter's, so wrong numbers would show.
func TestGORMNumbersThePlaceholders(t *testing.T) {
	rows := newDrawer(*firstSeed).rows(200)
	db := dbtest.New(t, dbtest.Postgres)
	fill(t, db, rows)
	orm, err := gorm.Open(postgres.New(postgres.Config{Conn: db.DB}), &gorm.Config{Logger: logger.Discard})
	require.NoError(t, err)

	eachScene(t, *sceneCount, rows, func(seed int, s *scene, f filter.Filter, want []int) {
		want = slices.DeleteFunc(want, func(id int) bool { return id < 10 || id >= 190 })
		for where, args := range bothForms(t, f, filter.PostgresUnnumbered) {
			got := []int{}
			query := orm.Table("docs").Where("id >= ?", 10).Where(where, args...).Where("id < ?", 190)
			require.NoError(t, query.Order("id").Limit(500).Pluck("id", &got).Error, "seed %d: %s", seed, where)
			require.Equal(t, want, got, "seed %d\n%s\nwhere: %s", seed, s, where)
		}
	})
}

func TestAQuestionMarkInAColumnCannotShiftTheArguments(t *testing.T) {
	q := query("d/")
	q.Columns["public"] = filter.Column{SQL: "tags ? 'public'", Type: filter.Bool}
	f := newFilter(t, compile(t, aws, when(allow("d/a*"), "Bool", "public", "true")), q)

	where, _, err := f.Where(filter.PostgresUnnumbered, 1)
	assert.ErrorContains(t, err, "jsonb_exists")
	assert.Equal(t, "(1 = 0)", where)
	_, _, err = f.Where(filter.Postgres, 1)
	assert.NoError(t, err)
}
