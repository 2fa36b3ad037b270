//go:build !linux

package memory

func processLimits() []Limit { return nil }

// WillFill does nothing on this system.
func WillFill([]float32) {}
