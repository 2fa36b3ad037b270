package cache

import (
	"os"
	"path/filepath"
)

// Adopt moves a file from a WorkDir into the cache as a payload, without
// holding it in memory. The file must be too large for a journal.
func (c *Cache) Adopt(path string) (ref Ref, err error) {
	info, err := os.Stat(path)
	if err == nil {
		ref.Size = info.Size()
		ref.Hash, err = hashContent(path)
	}
	if err != nil || c.Intact(ref) {
		return ref, err
	}
	if !c.Has(ref) {
		if fits, err := c.ceiling.admit(c, ref, Pinned); !fits {
			return ref, err
		}
	}
	target := c.payloadPath(ref.Hash)
	if err = os.MkdirAll(filepath.Dir(target), 0o777); err == nil {
		err = os.Rename(path, target)
	}
	if err != nil {
		return ref, c.writeError(err)
	}
	Share(c.dir, target)
	c.forgetMapping(target)
	c.verified.Store(ref.Hash, true)
	return ref, nil
}
