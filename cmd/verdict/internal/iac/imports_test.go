package iac

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestOnlyTheCommandLinksTheReadersModules(t *testing.T) {
	const module = "github.com/verdict/verdict"
	out, err := exec.CommandContext(t.Context(), "go", "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, module+"/...").Output()
	require.NoError(t, err)
	require.Contains(t, string(out), "hashicorp/hcl")
	for line := range strings.Lines(string(out)) {
		if name, deps, _ := strings.Cut(line, " "); !strings.HasPrefix(name, module+"/cmd/") {
			require.NotRegexp(t, `hashicorp|zclconf`, deps, name)
		}
	}
}
