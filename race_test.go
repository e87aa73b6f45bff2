//go:build race

package verdict_test

const raceDetector = true
