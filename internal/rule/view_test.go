package rule

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTheOwnerOfABucketFollowsItsLastDash(t *testing.T) {
	const bucketFirst, ownerFirst = "qcs::cos:gz:uid/1:my-logs-125/a/b", "qcs::cos:gz:uid/1:prefix//125/my-logs/a/b"
	for _, name := range []string{bucketFirst, ownerFirst} {
		assert.Equal(t, bucketFirst, BucketFirst.Apply(name))
		assert.Equal(t, ownerFirst, OwnerFirst.Apply(name))
	}
}

func TestOnlyAnObjectOfCOSIsRespelt(t *testing.T) {
	for _, name := range []string{
		"qcs::cvm:gz:uid/1:logs-125/a", "qcs::cvm:gz:uid/1:prefix//125/logs/a",
		"qcs::cos:gz:uid/1:logs-x/a", "qcs::cos:gz:uid/1:prefix//x/logs/a",
		"qcs::cos:gz:uid/1:-125/a", "qcs::cos:gz:uid/1:prefix//125//a",
	} {
		assert.Equal(t, name, BucketFirst.Apply(name))
		assert.Equal(t, name, OwnerFirst.Apply(name))
	}
}

func TestFoldCaseJoinsEveryCaseOfALetter(t *testing.T) {
	for _, cases := range []string{"kK\u212a", "sSſ", "σςΣ", "ßẞ", "åÅ\u212b"} {
		letters := []rune(cases)
		for _, letter := range letters[1:] {
			assert.Equal(t, FoldCase.Apply(string(letters[0])), FoldCase.Apply(string(letter)), "%U", letter)
		}
	}
	assert.NotEqual(t, FoldCase.Apply("i"), FoldCase.Apply("ı"))
}
