package tests

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const module = "github.com/verdict/verdict"

func goList(t *testing.T, args ...string) []string {
	out, err := exec.Command("go", append([]string{"list"}, args...)...).Output()
	require.NoError(t, err)
	return slices.Compact(slices.Sorted(strings.FieldsSeq(string(out))))
}

func TestTheCoreLinksNoModuleButGlob(t *testing.T) {
	assert.Equal(t, []string{"github.com/gobwas/glob", module}, goList(t, "-deps", "-f", "{{with .Module}}{{.Path}}{{end}}", module))
}

func TestInternalPackagesNeverImportTheRoot(t *testing.T) {
	assert.NotContains(t, goList(t, "-deps", module+"/internal/..."), module)
}
