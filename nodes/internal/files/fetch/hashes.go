package fetch

import (
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
)

// The lengths of hashes in hexadecimal, which tell them apart.
const (
	MD5    = 2 * md5.Size
	SHA1   = 2 * sha1.Size
	SHA256 = 2 * sha256.Size
)

// HashNames has their names by their length.
var HashNames = map[int]string{MD5: "MD5", SHA1: "SHA-1", SHA256: "SHA-256"}

// HashError reports a file with other content than was asked for.
type HashError struct{ Got, Want string }

func (e *HashError) Error() string {
	return fmt.Sprintf("its %s is %s, not %s", HashNames[len(e.Want)], e.Got, e.Want)
}

// check compares a file with a hash, if there is one, and gives its SHA-256.
func check(file *os.File, want string) (sum string, err error) {
	strong, weak := sha256.New(), md5.New()
	out := io.MultiWriter(strong, weak)
	switch len(want) {
	case MD5:
	case SHA1:
		weak = sha1.New()
		out = io.MultiWriter(strong, weak)
	default:
		weak, out = strong, strong
	}
	if _, err := io.Copy(out, io.NewSectionReader(file, 0, 1<<62)); err != nil {
		return "", err
	}
	if got := hex.EncodeToString(weak.Sum(nil)); want != "" && got != want {
		return "", &HashError{got, want}
	}
	return hex.EncodeToString(strong.Sum(nil)), nil
}
