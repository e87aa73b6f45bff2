package iac

import (
	"bufio"
	"encoding/json"
	"os"
	"path"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type corpusFile struct {
	Repo, Path, Kind, Text string
	Policies               int
}

func corpus(t *testing.T) (files []corpusFile) {
	t.Helper()
	f, err := os.Open("../../../../../shared/corpus/outside/infrastructure.jsonl")
	if os.IsNotExist(err) {
		t.Skip("the corpus of other people's files is not beside this repository")
	}
	require.NoError(t, err)
	defer f.Close()
	for decoder := json.NewDecoder(bufio.NewReader(f)); decoder.More(); {
		var file corpusFile
		require.NoError(t, decoder.Decode(&file))
		files = append(files, file)
	}
	return files
}

func TestEveryPolicyOfRealPlansStatesAndExportsIsFound(t *testing.T) {
	for _, c := range corpus(t) {
		if c.Kind == "tf" {
			continue
		}
		f, err := Load(path.Base(c.Path), strings.NewReader(c.Text), nil)
		require.NoError(t, err, c.Path)
		var policies []*Policy
		switch f.Format {
		case PlanFormat:
			p, err := ReadPlan(f)
			require.NoError(t, err, c.Path)
			policies = p.Policies(false)
		case StateFormat:
			policies, err = readState(f)
			require.NoError(t, err, c.Path)
		default:
			a, err := ReadAccount(f)
			require.NoError(t, err, c.Path)
			policies = a.Policies
		}
		known := 0
		for _, p := range policies {
			if p.Unknown() == "" {
				known++
			}
			if _, err := p.Parse(); err != nil {
				t.Log(c.Policies, err)
			}
		}
		assert.Equal(t, c.Policies, known, c.Path)
	}
}
