package audit_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/cmd/verdict/internal/audit"
	"github.com/verdict/verdict/cmd/verdict/internal/export"
)

// The samples are made up, and their answers in testdata are model-labelled.
const samples = "../../../../examples/audit/"

var sampleClouds = []string{"alibaba", "tencent", "jdcloud"}

func auditFolder(t *testing.T, dir string) (*export.Account, *audit.Report, error) {
	a, err := export.ReadFolder(dir, export.Options{})
	if err != nil {
		return nil, nil, err
	}
	require.NoError(t, a.Compile(nil))
	report, err := audit.Run(a, audit.Options{})
	require.NoError(t, err)
	return a, report, nil
}

// lists returns the callers of each list of a report, through its JSON.
func lists(t *testing.T, r *audit.Report) map[string][]string {
	text, err := json.Marshal(r)
	require.NoError(t, err)
	var members map[string]json.RawMessage
	require.NoError(t, json.Unmarshal(text, &members))
	callers := map[string][]string{}
	for _, name := range []string{"admins", "canBecomeAdmin", "outsideTrust", "unknown"} {
		var entries []struct{ Caller string }
		require.NoError(t, json.Unmarshal(members[name], &entries))
		for _, e := range entries {
			callers[name] = append(callers[name], e.Caller)
		}
	}
	return callers
}

func TestTheSamplesComeOutRight(t *testing.T) {
	for _, cloud := range sampleClouds {
		var truth struct {
			Admins, CanBecomeAdmin, OutsideTrust []string

			Decisions []struct {
				Caller, Action, Resource, Expect string
				Context                          verdict.Context
			}
		}
		text, err := os.ReadFile("testdata/" + cloud + ".truth.json")
		require.NoError(t, err)
		require.NoError(t, json.Unmarshal(text, &truth))
		a, report, err := auditFolder(t, samples+cloud)
		require.NoError(t, err)
		want := map[string][]string{"admins": truth.Admins, "canBecomeAdmin": truth.CanBecomeAdmin, "outsideTrust": truth.OutsideTrust}
		assert.Equal(t, want, lists(t, report), cloud)
		for _, d := range truth.Decisions {
			decision := a.Directory.Caller(d.Caller).Evaluate(verdict.Request{Action: d.Action, Resource: d.Resource, Context: d.Context})
			assert.Equal(t, d.Expect == "allow", decision.Allowed(), "%s: %+v", cloud, d)
		}
	}
}

func TestAnAdministratorNeedsNoRolesTrust(t *testing.T) {
	for statements, isAdmin := range map[string]bool{
		allow("*:*", "*"):           true,
		allow("*:*", "acs:*:*:*:*"): false,
		`{"Effect": "Allow", "NotAction": "ram:*", "Resource": "*"},` + allow("ram:*", "*"): true,
		`{"Effect": "Allow", "NotAction": "sts:AssumeRole", "Resource": "*"}`:               false,
	} {
		dir := t.TempDir()
		require.NoError(t, os.CopyFS(dir, os.DirFS(samples+"alibaba")))
		text := `{"DefaultPolicyVersion": {"PolicyDocument": {"Version": "1", "Statement": [` + statements + `]}}}`
		require.NoError(t, os.WriteFile(dir+"/GetPolicy.AdministratorAccess.json", []byte(text), 0o644))
		_, report, err := auditFolder(t, dir)
		require.NoError(t, err)
		assert.Equal(t, isAdmin, slices.Contains(lists(t, report)["admins"], "user/ana"), statements)
	}
}

func TestWhatIsLostIsNeverTakenForNothing(t *testing.T) {
	losses := map[string]func(path string) error{
		"gone":    os.Remove,
		"cut off": func(path string) error { return os.Truncate(path, 20) },
		"an error": func(path string) error {
			return os.WriteFile(path, []byte(`{"Response": {"Error": {"Code": "X"}}}`), 0o644)
		},
		"no list": func(path string) error { return os.WriteFile(path, []byte(`{}`), 0o644) },
	}
	for _, cloud := range sampleClouds {
		_, whole, err := auditFolder(t, samples+cloud)
		require.NoError(t, err)
		want, dir := lists(t, whole), t.TempDir()
		require.NoError(t, os.CopyFS(dir, os.DirFS(samples+cloud)))
		files, _ := filepath.Glob(dir + "/*")
		for _, path := range files {
			text, err := os.ReadFile(path)
			require.NoError(t, err)
			for loss, lose := range losses {
				require.NoError(t, lose(path))
				checkLoss(t, dir, filepath.Base(path), loss, want)
				require.NoError(t, os.WriteFile(path, text, 0o644))
			}
		}
	}
}

func checkLoss(t *testing.T, dir, file, loss string, want map[string][]string) {
	call, _, _ := strings.Cut(file, ".")
	a, report, err := auditFolder(t, dir)
	if err != nil {
		assert.ErrorContains(t, err, call, "%s: %s", file, loss)
		return
	}
	got := lists(t, report)
	for _, list := range []string{"admins", "canBecomeAdmin", "outsideTrust"} {
		assert.Subset(t, want[list], got[list], "%s: %s", file, loss)
		for _, caller := range want[list] {
			kind, _, _ := strings.Cut(caller, "/")
			isUnlisted := a.Directory.Caller(caller).Err() != nil && slices.Contains(got["unknown"], kind+"/*")
			assert.True(t, isUnlisted || slices.Contains(slices.Concat(got[list], got["unknown"]), caller), "%s: %s: %s", file, loss, caller)
		}
	}
	// The roles' names give the account, a boundary's response has its text, and nobody can attach what is not listed.
	isSpare := slices.Contains([]string{"GetCallerIdentity.json", "ListPolicies.json", "GetPolicy.290326751.json"}, file)
	namesCall := func(u audit.Unknown) bool { return strings.Contains(u.Reason, " "+call) }
	assert.True(t, isSpare || slices.ContainsFunc(report.Unknown, namesCall), "%s: %s: %v", file, loss, report.Unknown)
}

func TestNamesStayTextInMarkdown(t *testing.T) {
	const name = "user/a\"]-->x<b>`@c\n"
	step := audit.Step{Way: "assume", By: name, Target: name}
	var out strings.Builder
	require.NoError(t, audit.WriteMarkdown(&out, &audit.Report{CanBecomeAdmin: []audit.Chain{{Caller: name, Steps: []audit.Step{step}}}}))
	assert.Contains(t, out.String(), `n1["user/a#34;#93;--#62;x#60;b#62;#96;#64;c`)
	assert.NotContains(t, out.String(), "<b>")
}

func TestOnlyWhatIsNewIsReported(t *testing.T) {
	id := []audit.Condition{{Operator: "StringEquals", Key: "sts:ExternalId", Values: []string{"x"}}}
	trust := func(role string, leadsTo audit.Result, conditions []audit.Condition) audit.Trust {
		return audit.Trust{Caller: role, LeadsTo: leadsTo, Trusts: []audit.Outsider{{Principal: "2", Conditions: conditions}}}
	}
	earlier := &audit.Report{
		Admins: []audit.Admin{{Caller: "same"}, {Caller: "demoted"}}, CanBecomeAdmin: []audit.Chain{{Caller: "promoted"}},
		OutsideTrust: []audit.Trust{trust("same", audit.Nothing, id), trust("looser", audit.Nothing, id), trust("stronger", audit.Nothing, nil)},
		Unknown:      []audit.Unknown{{Caller: "lost"}},
	}
	now := &audit.Report{
		Admins: []audit.Admin{{Caller: "same"}, {Caller: "promoted"}}, CanBecomeAdmin: []audit.Chain{{Caller: "demoted"}, {Caller: "new"}},
		OutsideTrust: []audit.Trust{trust("same", audit.Nothing, id), trust("looser", audit.Nothing, nil), trust("stronger", audit.IsAdmin, nil)},
		Unknown:      earlier.Unknown,
	}
	now.Since(earlier)
	assert.Equal(t, map[string][]string{
		"admins": {"promoted"}, "canBecomeAdmin": {"new"}, "outsideTrust": {"looser", "stronger"}, "unknown": {"lost"},
	}, lists(t, now))
}
