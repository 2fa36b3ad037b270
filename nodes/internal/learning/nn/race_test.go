//go:build race

package nn

// Under the race detector, sync.Pool drops what it is given at random.
const raceDetector = true
