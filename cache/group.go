package cache

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/gofrs/flock"
)

// Share opens path, the folders that lead to it and all that it holds to
// whoever may write to the cache in dir, whatever the umask. It is for those
// who keep files of their own there, and leaves another user's files alone.
func Share(dir, path string) {
	access := accessOf(dir)
	if access.bits == 0 {
		return
	}
	access.grant(path)
	_ = filepath.WalkDir(path, func(inner string, _ fs.DirEntry, _ error) error {
		access.grantOne(inner)
		return nil
	})
}

// access is what a cache's folder allows to others than its owner.
type access struct {
	dir   string
	group int
	bits  fs.FileMode // rwx of the classes of users that may write
}

func accessOf(dir string) access {
	dir, _ = filepath.Abs(dir) // else there is no such folder
	a := access{dir: dir}
	if info, err := os.Stat(dir); err == nil && hasGroups {
		a.group = groupOf(info)
		a.bits = info.Mode() & 0o022 >> 1 * 0o7
	}
	return a
}

// grant shares path and the folders of the cache that lead to it.
func (a access) grant(path string) {
	path, _ = filepath.Abs(path)
	for ; a.bits != 0 && strings.HasPrefix(path, a.dir+string(filepath.Separator)); path = filepath.Dir(path) {
		a.grantOne(path)
	}
}

func (a access) grantOne(path string) {
	info, err := os.Lstat(path)
	if err != nil || !info.IsDir() && !info.Mode().IsRegular() {
		return
	}
	bits := a.bits & (info.Mode() & 0o700 >> 6 * 0o111) // no more than the owner has
	if groupOf(info) != a.group && os.Lchown(path, -1, a.group) != nil {
		bits &^= 0o070 // they would go to another group
	}
	if info.Mode()&bits != bits {
		_ = os.Chmod(path, info.Mode()|bits)
	}
}

// newLock opens its file for writing where it may, since NFS grants an
// exclusive lock on no other descriptor. A read-only cache still gets shared ones.
func newLock(dir, name string) *flock.Flock {
	path := filepath.Join(dir, name)
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return flock.New(path, flock.SetPermissions(0o666))
	}
	_ = file.Close()
	Share(dir, path)
	return flock.New(path, flock.SetFlag(os.O_RDWR|os.O_CREATE), flock.SetPermissions(0o666))
}

// lacksLocks tells a file system without locks, as Lustre can be mounted, from
// a lock file that we may not use.
func lacksLocks(err error) bool {
	return errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK)
}
