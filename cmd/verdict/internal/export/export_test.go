package export_test

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/verdict/verdict/cmd/verdict/internal/export"
	"github.com/verdict/verdict/cmd/verdict/internal/iac"
)

const repository = "../../../../"

var programs = map[string]string{"alibaba": "aliyun", "tencent": "tccli", "jdcloud": "jdc"}

func sample(cloud string) string { return repository + "examples/audit/" + cloud }

// whole returns an account that has no gap, as JSON.
func whole(t *testing.T, dir string) string {
	a, err := export.ReadFolder(dir, export.Options{})
	require.NoError(t, err)
	require.Empty(t, a.Gaps())
	text, err := json.Marshal([]any{a.Account, a.Scoped, a.Linked})
	require.NoError(t, err)
	return string(text)
}

func TestFilesAsPeopleSaveThemReadTheSame(t *testing.T) {
	forms := map[string]func([]byte) []byte{
		"wrapped": func(b []byte) []byte { return []byte(`{"Response": ` + string(b) + `}`) },
		"mark and CRLF": func(b []byte) []byte {
			return append([]byte("\ufeff"), bytes.ReplaceAll(b, []byte("\n"), []byte("\r\n"))...)
		},
		"fenced": func(b []byte) []byte { return []byte("```json\n// saved today\n" + string(b) + "\n```\n") },
		"UTF-16": func(b []byte) []byte {
			b, _ = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(b)
			return b
		},
	}
	for cloud := range programs {
		files, _ := filepath.Glob(sample(cloud) + "/*")
		for form, save := range forms {
			dir := t.TempDir()
			for _, path := range files {
				text, err := os.ReadFile(path)
				require.NoError(t, err)
				require.NoError(t, os.WriteFile(filepath.Join(dir, strings.ToUpper(filepath.Base(path))), save(text), 0o644))
			}
			assert.Equal(t, whole(t, sample(cloud)), whole(t, dir), "%s, %s", cloud, form)
		}
	}
}

func TestAPageSavedTwiceIsNotTheNextOne(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS(sample("tencent"))))
	first, err := os.ReadFile(dir + "/DescribeRoleList.json")
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(dir+"/DescribeRoleList.page2.json", first, 0o644))
	a, err := export.ReadFolder(dir, export.Options{})
	require.NoError(t, err)
	assert.Contains(t, a.Missing(export.AnyRole, export.Listing), "3 of 5 items; save every page of 'tccli cam DescribeRoleList'")
}

func TestOfTwoFilesWithOneNameNeitherIsTrusted(t *testing.T) {
	for _, twin := range []string{"list-policies-for-user.ANA.json", "ListPoliciesForUser.ana.page1.json"} {
		dir := t.TempDir()
		require.NoError(t, os.CopyFS(dir, os.DirFS(sample("alibaba"))))
		require.NoError(t, os.WriteFile(dir+"/"+twin, []byte(`{"Policies": {"Policy": []}}`), 0o644))
		a, err := export.ReadFolder(dir, export.Options{})
		require.NoError(t, err)
		assert.Contains(t, a.Unknown("user/ana"), "cannot be told apart")
	}
}

func TestAGrantInAResourceGroupDoesNotHideAUsersOwn(t *testing.T) {
	const scoped = `{"TotalCount": 1, "PolicyAttachments": {"PolicyAttachment": [{"PolicyName": "AdministratorAccess",
		"PolicyType": "System", "PrincipalType": "IMSUser", "PrincipalName": "ana@a.onaliyun.com", "ResourceGroupId": "rg-1"}]}}`
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS(sample("alibaba"))))
	require.NoError(t, os.WriteFile(dir+"/ListPolicyAttachments.json", []byte(scoped), 0o644))
	a, err := export.ReadFolder(dir, export.Options{})
	require.NoError(t, err)
	assert.Contains(t, a.Users["ana"].Policies, "system:AdministratorAccess")
}

func TestAnExportWithoutCallersIsRefused(t *testing.T) {
	f, err := iac.Load("account.json", strings.NewReader(`{"UserDetailList": [], "Policies": []}`), nil)
	require.NoError(t, err)
	_, err = export.ReadAWS(f, export.Options{})
	assert.ErrorContains(t, err, "no user and no role")
}

// standIn answers from a sample, in place of a cloud's command line. No cloud is called.
// It fails on a call, a subject or a page that the sample lacks, and so on any call that writes.
const standIn = `#!/usr/bin/env bash
file=$2 page=
[[ $file != "${BROKEN:-}" ]] || exit 1
shift 2
while (($#)); do
  case $1 in
    --Marker) grep -qF "$2" "$SAMPLE/$file.json" && page=.page2 || exit 1 ;;
    --Page | --PageNumber | --page-number) (($2 == 1)) || page=.page$2 ;;
    --MaxItems | --Rp | --PageSize | --page-size | --Limit | --Offset | --Scope | --PolicyType) ;;
    *) file=$file.$2 ;;
  esac
  shift 2
done
exec cat "$SAMPLE/$file$page.json"
`

func runScript(t *testing.T, cloud, broken string) (dir string, err error) {
	for _, tool := range []string{"bash", "jq"} {
		if _, err := exec.LookPath(tool); err != nil && os.Getenv("CI") == "" {
			t.Skip("the scripts need", tool)
		}
	}
	bin, dir := t.TempDir(), filepath.Join(t.TempDir(), "an account")
	require.NoError(t, os.WriteFile(filepath.Join(bin, programs[cloud]), []byte(standIn), 0o755))
	script := exec.Command("bash", repository+"scripts/export-"+cloud+".sh", dir)
	script.Env = []string{"PATH=" + bin + string(os.PathListSeparator) + os.Getenv("PATH"), "SAMPLE=" + sample(cloud), "BROKEN=" + broken}
	out, err := script.CombinedOutput()
	t.Log(string(out))
	return dir, err
}

func TestTheScriptsSaveAWholeAccount(t *testing.T) {
	for cloud := range programs {
		dir, err := runScript(t, cloud, "")
		require.NoError(t, err, cloud)
		assert.Equal(t, whole(t, sample(cloud)), whole(t, dir), cloud)
	}
}

func TestACallThatFailsFailsItsScriptAndLeavesAGap(t *testing.T) {
	for cloud, call := range map[string]string{"alibaba": "GetRole", "tencent": "ListGroups", "jdcloud": "describe-policy"} {
		dir, err := runScript(t, cloud, call)
		require.Error(t, err, cloud)
		a, err := export.ReadFolder(dir, export.Options{})
		require.NoError(t, err)
		assert.Contains(t, strings.Join(a.Gaps(), "\n"), call)
	}
}

// FuzzResponse puts its input in the place of one file of a sample.
func FuzzResponse(f *testing.F) {
	var files []string
	for _, cloud := range []string{"alibaba", "jdcloud", "tencent"} {
		dir := f.TempDir()
		require.NoError(f, os.CopyFS(dir, os.DirFS(sample(cloud))))
		found, _ := filepath.Glob(dir + "/*")
		files = append(files, found...)
	}
	for i := 0; i < len(files); i += 5 {
		text, err := os.ReadFile(files[i])
		require.NoError(f, err)
		f.Add(uint(i), text)
	}
	f.Fuzz(func(t *testing.T, which uint, text []byte) {
		path := files[which%uint(len(files))]
		old, err := os.ReadFile(path)
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(path, text, 0o644))
		defer func() { require.NoError(t, os.WriteFile(path, old, 0o644)) }()
		a, err := export.ReadFolder(filepath.Dir(path), export.Options{})
		hasNoList := !bytes.ContainsAny(text, "[［") && !bytes.Contains(text, []byte("null")) && bytes.IndexByte(text, 0) < 0
		if err == nil && hasNoList && filepath.Base(path) == "ListUsers.json" {
			assert.NotEmpty(t, a.Gaps())
		}
	})
}
