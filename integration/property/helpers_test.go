package property

// The versions that select each dialect.
const (
	alibabaVersion = "1"
	tencentVersion = "2.0"
	jdVersion      = "3"
	awsVersion     = "2012-10-17"
)
