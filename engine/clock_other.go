//go:build !unix

package engine

import "time"

// processorTime falls back on the clock.
func processorTime() time.Duration { return time.Duration(time.Now().UnixNano()) }
