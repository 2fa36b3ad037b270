// Package atomicfile writes files that appear whole or not at all.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// Write replaces a file's content, and keeps its permissions.
func Write(path string, content []byte) error {
	return Create(path, func(out io.Writer) error { _, err := out.Write(content); return err })
}

// Create is Write for content that is streamed. A link at path is replaced,
// not followed.
func Create(path string, write func(io.Writer) error) error {
	mode := os.FileMode(0o666)
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return fmt.Errorf("cannot write %s: it is a folder; name a file", path)
	} else if err == nil {
		mode = info.Mode().Perm()
	}
	temp, err := os.OpenFile(filepath.Join(filepath.Dir(path), ".gyrus-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		// The temporary name would mean nothing to the user.
		return fmt.Errorf("cannot write %s: %w; check that its folder exists and can be written to", path, errors.Unwrap(err))
	}
	defer os.Remove(temp.Name())
	out := bufio.NewWriter(temp)
	if err := errors.Join(write(out), out.Flush(), temp.Close()); err != nil {
		return err
	}
	return os.Rename(temp.Name(), path)
}
