package cache

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/zeebo/blake3"
)

// settleTime is how long a file must have rested before its times are
// trusted: a second write within one tick of a coarse clock leaves no trace.
const settleTime = 3 * time.Second

// fileStamp changes whenever a file's content does. Tools can restore size
// and mtime, but not ctime.
type fileStamp struct {
	Size, Modified, Changed int64
	Inode                   uint64
}

// File is an input file as it was when it was hashed.
type File struct {
	Path  string
	Hash  Hash
	Size  int64
	stamp fileStamp
}

// Changed reports whether the file was written to since it was hashed.
func (f File) Changed() bool {
	stamp, err := stampOf(f.Path)
	return err != nil || stamp != f.stamp
}

// HashFile hashes a file's content, or recalls the hash if the file is
// provably untouched.
func (c *Cache) HashFile(path string) (File, error) { return c.hashFile(path, true) }

// HashFileAnew trusts only hashes that this process has taken, for file systems
// whose times do not show every change.
func (c *Cache) HashFileAnew(path string) (File, error) {
	_, fresh := c.rehashed.Load(path)
	file, err := c.hashFile(path, fresh)
	if err == nil {
		c.rehashed.Store(path, true)
	}
	return file, err
}

func (c *Cache) hashFile(path string, recall bool) (File, error) {
	if info, err := os.Stat(path); err != nil {
		if target, _ := os.Readlink(path); strings.Contains(filepath.ToSlash(target), "annex/objects/") {
			err = fmt.Errorf("%s is a link to content that git-annex has not fetched; `datalad get` or `git annex get` fetches it", path)
		}
		return File{}, err
	} else if !info.Mode().IsRegular() {
		return File{}, fmt.Errorf("%s is not an ordinary file", path)
	}
	absolute, err := filepath.Abs(path)
	if err != nil {
		return File{}, err
	}
	stamp, err := stampOf(path)
	if err != nil {
		return File{}, err
	}
	file := File{Path: path, Size: stamp.Size, stamp: stamp}
	id := recordID{fileRecord, Sum([]byte(absolute))}
	stampBytes, err := binary.Append(nil, binary.LittleEndian, stamp)
	if err != nil {
		return File{}, err
	}
	if rec, ok := c.find(id); ok && recall {
		if hash, same := bytes.CutPrefix(rec.body, stampBytes); same && len(hash) == len(file.Hash) {
			file.Hash = Hash(hash)
			return file, nil
		}
	}
	settled := c.opts.Now().Add(-settleTime).UnixNano() > max(stamp.Modified, stamp.Changed)
	if file.Hash, err = hashContent(path); err != nil {
		return File{}, err
	}
	if settled && !file.Changed() {
		_ = c.append(id, append(stampBytes, file.Hash[:]...)) // only spares work
	}
	return file, nil
}

func hashContent(path string) (Hash, error) {
	file, err := os.Open(path)
	if err != nil {
		return Hash{}, err
	}
	defer file.Close()
	hasher := blake3.New()
	if _, err := io.Copy(hasher, file); err != nil {
		return Hash{}, err
	}
	return Hash(hasher.Sum(nil)), nil
}
