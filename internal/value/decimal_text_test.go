package value_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/verdict/verdict/internal/value"
)

func TestDecimalStringKeepsTheValue(t *testing.T) {
	for text, want := range map[string]string{
		"0": "0", "-0.0e99": "0", "+007": "7", "1.50": "1.5", "-1200": "-1200", "0.001": "0.001",
		"1e3": "1000", "12.5e-3": "0.0125", "0.05E1": "0.5", "1.50e31": "1.5e31",
		"-20e-99999999999999999999": "-20e-99999999999999999999",
	} {
		d, ok := value.ParseDecimal(text)
		require.True(t, ok, text)
		assert.Equal(t, want, d.String(), text)
		again, _ := value.ParseDecimal(d.String())
		assert.Zero(t, d.Compare(again), text)
	}
}
