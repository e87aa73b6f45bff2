//go:build !verdict_late_tables

package vocab

import _ "embed"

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

func embedded(dialect string) string {
	switch dialect {
	case "alibaba":
		return alibabaTable
	case "tencent":
		return tencentTable
	case "jdcloud":
		return jdcloudTable
	case "aws":
		return awsTable
	}
	return ""
}
