package input

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestGB18030IsDecodedExactlyOrRefused(t *testing.T) {
	for data, want := range map[string]string{
		"plain":              "plain",
		"\xd6\xd0\xce\xc4":   "中文",
		"\xd0\xa1":           "小",  // also valid UTF-8, for a Cyrillic letter
		"\x81\x5c":           "乗",  // its second byte is a backslash
		"\x84\x31\x95\x33{}": "{}", // its own byte-order mark
		"\x84\x31\xa4\x37":   "\ufffd",
	} {
		got, err := decodeGB18030([]byte(data))
		assert.NoError(t, err, "%q", data)
		assert.Equal(t, want, string(got))
	}
	for _, data := range []string{"a\xd6", "a\xd6\"", "a\xff", "中文"} {
		_, err := decodeGB18030([]byte(data))
		assert.Error(t, err, "%q", data)
	}
}
