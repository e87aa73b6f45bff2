package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// BenchmarkCheckOneLine reports how much longer ten times the findings take, in a file of one line.
func BenchmarkCheckOneLine(b *testing.B) {
	const (
		statement = `{"Effect": "Allow", "Action": "s3:GetObjekt#", "Resource": "*"}`
		policy    = `{"Version": "2012-10-17", "Statement": [` + statement + `]}`
	)
	for _, file := range []struct {
		name, whole, item string
		items             int
	}{
		{"template.json", `{"Resources": {%s}}`, `"R#": {"Type": "AWS::IAM::Policy", "Properties": {"PolicyDocument": ` + policy + `}}`, 1000},
		{"main.tf.json", `{"resource": {"aws_iam_policy": {%s}}}`, `"r#": {"policy": ` + policy + `}`, 500},
		{"policy.json", `{"Version": "2012-10-17", "Statement": [%s]}`, statement, 100},
	} {
		for _, format := range []string{"text", "json", "sarif"} {
			seconds := func(b *testing.B, n int) float64 {
				items := make([]string, n)
				for i := range items {
					items[i] = strings.ReplaceAll(file.item, "#", fmt.Sprint(i))
				}
				require.NoError(b, os.WriteFile(file.name, fmt.Appendf(nil, file.whole, strings.Join(items, ", ")), 0o644))
				root := newRootCommand()
				root.SetArgs([]string{"check", "--strict", "--format", format, file.name})
				root.SetOut(io.Discard)
				root.SetErr(io.Discard)
				start := time.Now()
				require.Equal(b, 1, execute(root))
				return time.Since(start).Seconds()
			}
			b.Run(file.name+"/"+format, func(b *testing.B) {
				b.Chdir(b.TempDir())
				seconds(b, 1) // it loads the catalogue
				var small, large float64
				for b.Loop() {
					small += seconds(b, file.items)
					large += seconds(b, 10*file.items)
				}
				b.ReportMetric(large/small, "x-time")
			})
		}
	}
}
