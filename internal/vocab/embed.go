package vocab

import (
	_ "embed"
	"sync"
)

var (
	//go:embed tables/alibaba.gz
	alibabaTable string
	//go:embed tables/tencent.gz
	tencentTable string
	//go:embed tables/jdcloud.gz
	jdcloudTable string
	//go:embed tables/aws.gz
	awsTable string
)

var tables = map[string]func() *table{
	"alibaba": lazily(alibabaTable), "tencent": lazily(tencentTable), "jdcloud": lazily(jdcloudTable), "aws": lazily(awsTable),
}

func lazily(packed string) func() *table {
	return sync.OnceValue(func() *table {
		t, err := openTable(packed)
		if err != nil {
			panic(err) // the tests open every table
		}
		return t
	})
}

// tableOf returns an empty table for what is not a dialect.
func tableOf(dialect string) *table {
	if open := tables[dialect]; open != nil {
		return open()
	}
	return &table{}
}
