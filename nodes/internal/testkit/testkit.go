// Package testkit holds what the tests of numerics and readers share.
package testkit

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// Unavailable skips a test that lacks something, or fails it in CI.
func Unavailable(t testing.TB, why string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatal(why)
	}
	t.Skip(why)
}

// Root returns the repository's folder.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..", "..")
}

// Shared returns a path in the folder of public recordings that lies beside
// the repository. They are too large, or not ours, to commit.
func Shared(t testing.TB, path string) string {
	t.Helper()
	dir := filepath.Join(Root(), "..", "shared")
	if _, err := os.Stat(dir); err != nil {
		Unavailable(t, "this test needs the public recordings in ../shared")
	}
	return filepath.Join(dir, path)
}

// ReadJSON decodes a golden file.
func ReadJSON[T any](t testing.TB, path string) (value T) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(text, &value)
	}
	if err != nil {
		t.Fatal(err)
	}
	return value
}

// Close fails unless got equals want within tolerance times want's peak.
func Close[G, W float32 | float64](t testing.TB, what string, got []G, want []W, tolerance float64) {
	t.Helper()
	if len(got) != len(want) || len(want) == 0 {
		t.Fatalf("%s: %d values, want %d", what, len(got), len(want))
	}
	peak := 0.0
	for _, value := range want {
		peak = max(peak, math.Abs(float64(value)))
	}
	for i := range want {
		if difference := math.Abs(float64(got[i]) - float64(want[i])); !(difference <= tolerance*peak) {
			t.Errorf("%s: value %d is %g, want %g (off by %.2g of the peak, allowed %g)", what, i, got[i], want[i], difference/peak, tolerance)
			return
		}
	}
}
