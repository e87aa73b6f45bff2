package rule

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestFieldAgreesWithSplit(t *testing.T) {
	const letters = ":::a;9\xba\x00\xff" // some are a colon but for one bit
	random := rand.New(rand.NewPCG(1, 1))
	for range 20000 {
		text := make([]byte, random.IntN(30))
		for i := range text {
			text[i] = letters[random.IntN(len(letters))]
		}
		cuts := random.IntN(7)
		i := random.IntN(cuts + 1)
		fields := strings.SplitN(string(text), ":", cuts+1)
		got, ok := Field(string(text), cuts, i)
		require.Equal(t, len(fields) > min(i+1, cuts), ok, "field %d of %d in %q", i, cuts, text)
		if ok {
			require.Equal(t, fields[i], got, "field %d of %d in %q", i, cuts, text)
		}
	}
}
