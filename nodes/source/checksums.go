package source

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/lockfile"
	"github.com/gyrus/gyrus/nodes/internal/files/fetch"
	"github.com/gyrus/gyrus/nodes/internal/formats/delimited"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

var hexadecimal = regexp.MustCompile(`^[0-9a-f]+$`)

// hashArguments gives the arguments that hold hashes, by the hashes' length.
func (d *download) hashArguments() map[int]*[]string {
	return map[int]*[]string{fetch.SHA256: &d.SHA256, fetch.SHA1: &d.SHA1, fetch.MD5: &d.MD5}
}

// settleHashes takes them from the arguments, a list on this machine, or the lock.
func (d *download) settleHashes() error {
	for _, length := range []int{fetch.MD5, fetch.SHA1, fetch.SHA256} { // the strongest counts
		given, name := *d.hashArguments()[length], fetch.HashNames[length]
		arg := strings.ToLower(strings.ReplaceAll(name, "-", ""))
		for i := range given {
			given[i] = strings.TrimPrefix(strings.ToLower(strings.TrimSpace(given[i])), arg+":") // as Zenodo shows them
		}
		if len(given) == 0 {
			continue
		}
		if d.hashes = given; len(given) != len(d.URL) || slices.ContainsFunc(given, func(hash string) bool { return len(hash) != length || !hexadecimal.MatchString(hash) }) {
			return engine.BadArg(arg, "each URL needs a %s of %d hexadecimal digits", name, length).Fix("Those of md5 have 32, of sha1 40 and of sha256 64. Without any, the file is pinned as it comes.")
		}
	}
	if _, remote := isWebAddress(string(d.Checksums)); d.hashes == nil && d.Checksums != "" && !remote {
		list, err := readChecksums(string(d.Checksums))
		if err != nil {
			return engine.BadArg("checksums", "cannot read the checksums: %v", err).Fix("Give the path or the URL of a file such as SHA256SUMS.txt.")
		}
		if err := d.lookUp(list); err != nil {
			return err
		}
		for _, hash := range d.hashes {
			*d.hashArguments()[len(hash)] = append(*d.hashArguments()[len(hash)], hash)
		}
	}
	if d.hashes != nil {
		return nil
	}
	pins, err := lockfile.Read(d.lockDir)
	for _, address := range d.URL {
		d.Unpinned, d.hashes = append(d.Unpinned, lockfile.Key(address)), append(d.hashes, strings.ToLower(pins.Downloads[lockfile.Key(address)]))
		if hash := d.hashes[len(d.hashes)-1]; hash != "" && (len(hash) != fetch.SHA256 || !hexadecimal.MatchString(hash)) {
			return engine.BadArg("url", "%s pins %s to %q, which is no SHA-256", lockfile.Name, lockfile.Key(address), hash).Fix("Restore it from git, or delete that line.")
		}
	}
	if d.locked = slices.Max(d.hashes) != ""; !slices.Contains(d.hashes, "") {
		d.SHA256, d.Unpinned = d.hashes, nil
	}
	return err
}

// pin records the hashes that were not known beforehand.
func (d *download) pin(sums []string) error {
	if d.Unpinned == nil {
		return nil
	}
	err := lockfile.Update(d.lockDir, func(pins *lockfile.Pins) {
		for i, key := range d.Unpinned {
			pins.Downloads[key] = sums[i]
		}
	})
	if err != nil {
		return engine.BadArg("url", "cannot pin the download: %v", err).Fix("Copy the workflow to a folder of yours, or set sha256 = [%s].", engine.QuoteAll(sums))
	}
	d.SHA256, d.Unpinned = sums, nil
	return nil
}

// lookUp takes, for each URL without a hash, that of the longest name that it ends with.
func (d *download) lookUp(byName map[string]string) error {
	d.hashes = append(d.hashes, make([]string, len(d.paths)-len(d.hashes))...)
	for i, full := range d.paths {
		name := full
		for byName[name] == "" && name != "" {
			_, name, _ = strings.Cut(name, "/")
		}
		if d.hashes[i] = cmp.Or(d.hashes[i], byName[name]); d.hashes[i] == "" {
			return engine.BadArg("checksums", "none of the %d lines of %s is for %s", len(byName), lockfile.Key(string(d.Checksums)), full).Fix("Check the URL; each line must be a hash and then a name.")
		}
	}
	return nil
}

// remoteLists holds the outcome of fetching each list, so that the files of a
// sweep share one request.
var remoteLists sync.Map // of func() (map[string]string, error), by URL

func (d *download) fetchChecksums(ctx context.Context, env *engine.Env, dir string) error {
	address := string(d.Checksums)
	get, _ := remoteLists.LoadOrStore(address, sync.OnceValues(func() (map[string]string, error) {
		path := filepath.Join(dir, "checksums")
		defer os.Remove(path + ".version")
		defer os.Remove(path)
		if _, err := d.request(env, address, "").Into(ctx, path); err != nil {
			remoteLists.Delete(address)
			return nil, err
		}
		return readChecksums(path)
	}))
	list, err := get.(func() (map[string]string, error))()
	if err != nil {
		return engine.BadArg("checksums", "cannot download %s: %v", lockfile.Key(address), err).Fix("Check the address and your connection, or leave checksums out.")
	}
	return d.lookUp(list)
}

// A line is "HASH NAME", or as BSD writes it, "MD5 (NAME) = HASH".
var checksumLine = regexp.MustCompile(`(?m)^[ \t]*(?:([0-9a-fA-F]+)[ \t]+\*?(.*\S)|[\w-]+ ?\((.+)\) ?= ?([0-9a-fA-F]+))`)

// checksumLists spares parsing a long list again for each of its files.
var checksumLists sync.Map // by the list's text

func readChecksums(path string) (map[string]string, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New(path + " is not a file")
	}
	raw, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if known, ok := checksumLists.Load(string(raw)); ok {
		return known.(map[string]string), nil
	}
	text, err := delimited.Decode(raw, recording.Options{Warn: func(string, ...any) {}})
	if err != nil {
		return nil, err
	}
	byName := map[string]string{}
	for _, line := range checksumLine.FindAllStringSubmatch(strings.ReplaceAll(text, "\r", "\n"), -1) {
		hash, name := strings.ToLower(line[1]+line[4]), strings.TrimPrefix(strings.ReplaceAll(line[2]+line[3], `\`, "/"), "./")
		if fetch.HashNames[len(hash)] != "" && len(hash) >= len(byName[name]) {
			byName[name] = hash
		}
	}
	checksumLists.Store(string(raw), byName)
	return byName, nil
}
