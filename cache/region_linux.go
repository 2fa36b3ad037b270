package cache

import "golang.org/x/sys/unix"

// preferLargePages makes filling and protecting a region several times as fast.
func preferLargePages(region []byte) { _ = unix.Madvise(region, unix.MADV_HUGEPAGE) }
