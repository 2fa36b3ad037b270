package recording

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
)

const fetchRemedy = "Fetch it with `datalad get`, `git annex get` or `git lfs pull`."

// CheckFetched is an error if a file's first bytes only point to its content.
func CheckFetched(head []byte) error {
	if bytes.HasPrefix(head, []byte("version https://git-lfs")) {
		return Ask("path", fetchRemedy, "it is a placeholder for content that Git LFS has not downloaded")
	} else if bytes.HasPrefix(bytes.TrimPrefix(bytes.TrimLeft(head, "./"), []byte("git/")), []byte("annex/objects/")) {
		return Ask("path", fetchRemedy, "it is a placeholder for content that git-annex has not fetched")
	}
	return nil
}

// CheckLink is an error if a path is a link that leads nowhere.
func CheckLink(path string) error {
	target, _ := os.Readlink(path) // what is no link has none
	if _, err := os.Stat(path); target == "" || !os.IsNotExist(err) {
		return nil
	} else if strings.Contains(filepath.ToSlash(target), "annex/objects/") {
		return Ask("path", fetchRemedy, "%s is a link to content that git-annex has not fetched", filepath.Base(path))
	}
	return Ask("path", "Put the file there, or mend the link.", "%s is a link to %s, which is not there", filepath.Base(path), target)
}
