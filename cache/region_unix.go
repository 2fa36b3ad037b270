//go:build unix

package cache

import "golang.org/x/sys/unix"

// allocate gives memory outside the Go heap, or nil.
func allocate(size int64) []byte {
	region, err := unix.Mmap(-1, 0, int(size), unix.PROT_READ, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		return nil
	}
	return region
}

func deallocate(region []byte) { _ = unix.Munmap(region) }

func protect(region []byte, writable bool) error {
	if writable {
		return unix.Mprotect(region, unix.PROT_READ|unix.PROT_WRITE)
	}
	return unix.Mprotect(region, unix.PROT_READ)
}
