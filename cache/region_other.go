//go:build unix && !linux

package cache

func preferLargePages([]byte) {}
