package cache

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

// allocate gives memory outside the Go heap, or nil.
func allocate(size int64) []byte {
	address, err := windows.VirtualAlloc(0, uintptr(size), windows.MEM_RESERVE|windows.MEM_COMMIT, windows.PAGE_READONLY)
	if err != nil {
		return nil
	}
	return unsafe.Slice(*(**byte)(unsafe.Pointer(&address)), size)
}

func deallocate(region []byte) {
	_ = windows.VirtualFree(uintptr(unsafe.Pointer(&region[0])), 0, windows.MEM_RELEASE)
}

func protect(region []byte, writable bool) error {
	var before uint32
	access := uint32(windows.PAGE_READONLY)
	if writable {
		access = windows.PAGE_READWRITE
	}
	return windows.VirtualProtect(uintptr(unsafe.Pointer(&region[0])), uintptr(len(region)), access, &before)
}
