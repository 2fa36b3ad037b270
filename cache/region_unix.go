//go:build unix

package cache

import "golang.org/x/sys/unix"

// allocate gives memory outside the Go heap, or nil.
func allocate(size int64) []byte {
	const largePage = 2 << 20
	if size >= largePage {
		size = (size + largePage - 1) &^ (largePage - 1)
	}
	region, err := unix.Mmap(-1, 0, int(size), unix.PROT_READ, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		return nil
	}
	preferLargePages(region)
	return region
}

func deallocate(region []byte) { _ = unix.Munmap(region) }

func protect(region []byte, writable bool) error {
	if writable {
		return unix.Mprotect(region, unix.PROT_READ|unix.PROT_WRITE)
	}
	return unix.Mprotect(region, unix.PROT_READ)
}
