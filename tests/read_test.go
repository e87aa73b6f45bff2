package tests

import (
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict"
	"github.com/verdict/verdict/internal/samples"
)

// onResource returns a compact policy that allows reading one resource.
func onResource(version, resource string) string {
	return `{"Version":"` + version + `","Statement":[{"Effect":"Allow","Action":"oss:GetObject","Resource":"` + resource + `"}]}`
}

func soleProblem(t *testing.T, err error) verdict.Problem {
	t.Helper()
	var problems verdict.Problems
	require.ErrorAs(t, err, &problems)
	require.Len(t, problems, 1)
	return problems[0]
}

func ExampleParseFile() {
	policy, err := verdict.ParseFile("../testdata/reading/aliyun-get-policy.json")
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(policy.Statements[0].Resource)
	// Output: [acs:oss:*:*:财务/*]
}

func TestParseFileReadsWhatEditorsAndCloudsWrite(t *testing.T) {
	for name, action := range map[string]string{
		"utf16.json":             "oss:GetObject",
		"aliyun-get-policy.json": "oss:GetObject",
		"aws-get-role.json":      "sts:AssumeRole",
		"tencent-boundary.json":  "name/cos:Get*",
	} {
		path := filepath.Join("../testdata", "reading", name)
		policy, err := verdict.ParseFile(path)
		require.NoError(t, err)
		assert.Equal(t, path, policy.Name)
		assert.Equal(t, []string{action}, policy.Statements[0].Action)
	}
}

func TestParseFileTakesAnyFileNameAndTheCallersOptions(t *testing.T) {
	path := filepath.Join(t.TempDir(), "财务 policy.JSON")
	require.NoError(t, os.WriteFile(path, []byte(onResource("1", "*")), 0o600))
	policy, err := verdict.ParseFile(path, verdict.WithName("mine"), nil, verdict.WithMaxSize(math.MaxInt))
	require.NoError(t, err)
	assert.Equal(t, "mine", policy.Name)
}

func TestParseFileNamesWhatItCannotRead(t *testing.T) {
	_, err := verdict.ParseFile("../testdata/reading/absent.json")
	require.ErrorIs(t, err, fs.ErrNotExist)

	_, err = verdict.ParseFile("../testdata/reading")
	require.ErrorAs(t, err, new(*os.PathError))

	_, err = verdict.ParseFile("../testdata/reading/gbk.json")
	assert.ErrorContains(t, err, "../testdata/reading/gbk.json:7:32: the text is not UTF-8")
}

func TestParseFileReadsLittleOfAHugeFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "huge.json")
	require.NoError(t, os.WriteFile(path, nil, 0o600))
	require.NoError(t, os.Truncate(path, 2<<30))
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := verdict.ParseFile(path)
	runtime.ReadMemStats(&after)
	assert.Equal(t, "the document is too large: the limit is 1 MiB", soleProblem(t, err).Message)
	assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(64<<20))
}

func TestSizeLimitIsExact(t *testing.T) {
	text := onResource("1", "*")
	for limit, opt := range map[int]verdict.ParseOption{1 << 20: nil, 200: verdict.WithMaxSize(200), 2 << 20: verdict.WithMaxSize(2 << 20)} {
		path := filepath.Join(t.TempDir(), "policy.json")
		fits := text + strings.Repeat(" ", limit-len(text))
		require.NoError(t, os.WriteFile(path, []byte(fits), 0o600))
		_, err := verdict.ParseFile(path, opt)
		require.NoError(t, err)

		require.NoError(t, os.WriteFile(path, []byte(fits+" "), 0o600))
		_, err = verdict.ParseFile(path, opt)
		assert.Equal(t, "too-large", soleProblem(t, err).Code)
	}
}

func TestParseOpensAnEnvelopeOnlyWhenAsked(t *testing.T) {
	data := []byte(`{"PolicyDocument": ` + onResource("2012-10-17", "*") + `}`)
	_, err := verdict.Parse(data)
	assert.Equal(t, "envelope", soleProblem(t, err).Code)
	_, err = verdict.Parse(data, verdict.WithEnvelopes())
	assert.NoError(t, err)
}

func TestPolicyThatIsAlsoAnEnvelopeIsRefused(t *testing.T) {
	text := `{"PolicyDocument": ` + onResource("1", "*") + "," + onResource("1", "docs/1")[1:]
	_, err := verdict.Parse([]byte(text), verdict.WithEnvelopes())
	assert.Contains(t, soleProblem(t, err).Message, `"PolicyDocument"`)
}

func TestProblemInsideAnEnvelopesStringIsPlacedInTheFile(t *testing.T) {
	line := `"Policy": ` + strconv.Quote(strings.Replace(onResource("1", "*"), `"Allow"`, "\n\"Alow\"", 1))
	_, err := verdict.Parse([]byte("{\r\n"+line+"}"), verdict.WithEnvelopes())
	p := soleProblem(t, err)
	assert.Equal(t, "/Statement/0/Effect", p.Pointer)
	assert.Equal(t, 2, p.Line)
	assert.Equal(t, strings.Index(line, `\"Alow`)+1, p.Column)
}

func TestQuotaCountsInTheCloudsOwnUnit(t *testing.T) {
	for version, weight := range map[string]int{"1": len("财"), "2.0": 1, "3": 1, "2012-10-17": 1} {
		resource := "财" + strings.Repeat("a", 6144-len(onResource(version, ""))-weight)
		for _, form := range []func(string) string{
			func(text string) string { return strings.ReplaceAll(text, ",", " ,\r\n\t") },
			func(text string) string { return `{"Policy": ` + strconv.Quote(text) + `}` },
		} {
			fits, over := []byte(form(onResource(version, resource))), []byte(form(onResource(version, resource+"a")))
			_, err := verdict.Parse(fits, verdict.WithEnvelopes(), verdict.WithQuota())
			require.NoError(t, err, version)
			_, err = verdict.Parse(over, verdict.WithEnvelopes())
			require.NoError(t, err, version)
			_, err = verdict.Parse(over, verdict.WithEnvelopes(), verdict.WithQuota())
			assert.Equal(t, "over-quota", soleProblem(t, err).Code, version)
		}
	}
}

func TestManySlipsGiveAShortList(t *testing.T) {
	_, err := verdict.Parse([]byte(strings.Repeat("//\n", 100_000) + onResource("1", "*")))
	var problems verdict.Problems
	require.ErrorAs(t, err, &problems)
	require.Len(t, problems, 101)
	assert.Equal(t, "too-many-problems", problems[100].Code)
}

// FuzzParse checks that any input gives either located problems that are safe to
// print, or a policy that compiles.
func FuzzParse(f *testing.F) {
	samples.Seed(f)
	f.Fuzz(func(t *testing.T, data []byte) {
		policy, err := verdict.Parse(data, verdict.WithEnvelopes())
		if plain, plainErr := verdict.Parse(data); plainErr == nil {
			require.Equal(t, plain, policy, "a policy is never taken for an envelope")
		}
		if err == nil {
			if _, err = verdict.Compile([]*verdict.Policy{policy}); err != nil {
				require.ErrorContains(t, err, "action set")
			}
			return
		}
		require.Nil(t, policy)
		var problems verdict.Problems
		require.ErrorAs(t, err, &problems)
		require.LessOrEqual(t, len(problems), 101)
		for _, p := range problems {
			require.True(t, p.Line > 0 && p.Column > 0 && p.Code != "" && p.Message != "", "%#v", p)
			require.False(t, strings.ContainsFunc(p.Message, func(r rune) bool { return !strconv.IsPrint(r) }), "%q", p.Message)
		}
	})
}
