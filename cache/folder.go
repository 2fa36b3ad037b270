package cache

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
)

// formatVersion covers the folder's layout and the journals' records.
const formatVersion = 1

const (
	markerName    = "FORMAT"
	useLockName   = "use.lock"
	indexLockName = "index.lock"
)

// The names that a cache gives. Nothing by another name is read or removed.
var (
	journalName = regexp.MustCompile(`^[A-Z2-7]{26,}\.journal$`)
	tempName    = regexp.MustCompile(`^[A-Z2-7]{26,}\.tmp$`)
	hashName    = regexp.MustCompile(`^[0-9a-f]{64}$`)
	shardName   = regexp.MustCompile(`^[0-9a-f]{2}$`)
	badgerName  = regexp.MustCompile(`^(\d{5,}\.(sst|vlog|mem)|MANIFEST(-REWRITE)?|(REWRITE-)?KEYREGISTRY|DISCARD|LOCK)$`)
)

// ownNames gives, for each folder of a cache, the names within it.
var ownNames = map[string]*regexp.Regexp{
	journalDir: journalName,
	tempDir:    tempName,
	workDir:    hashName,
	payloadDir: shardName,
	indexDir:   regexp.MustCompile(badgerName.String() + "|^" + sealName + "$"),
	// Callers keep these two.
	"modules": regexp.MustCompile(`^([0-9a-f]{40,}-[0-9a-f]{16}|fetching-\d+)$`),
	"slurm":   regexp.MustCompile(`^[0-9a-f]{12}$`),
}

// litter is what systems and tools leave in a folder that its owner calls empty.
var litter = regexp.MustCompile(`(?i)^(lost\+found|\.DS_Store|\._.*|\.localized|\.Spotlight-V100|\.fseventsd|\.TemporaryItems|\.Trash.*|` +
	`Thumbs\.db|desktop\.ini|\$RECYCLE\.BIN|System Volume Information|\.directory|\.nfs[0-9a-f]+|\.snapshots?|\.zfs|@eaDir|` +
	`\.(git)?keep|\.gitignore|\.nobackup|CACHEDIR\.TAG)$`)

// Claim makes dir a cache if it is new or empty, and refuses a folder that
// holds something else. Open does so too; this is for those who only keep
// files there.
func Claim(dir string) error {
	_, err := prepare(dir, Options{})
	return err
}

func (c *Cache) claim() error {
	version, err := c.readMarker()
	var stranger string
	var used bool
	if version == 0 {
		var listErr error
		if stranger, used, listErr = c.survey(); listErr != nil {
			return c.writeError(listErr)
		}
		// Whoever sets the folder up at the same time writes the marker before
		// anything that could pass for a stranger's file.
		version, err = c.readMarker()
	}
	missing := errors.Is(err, fs.ErrNotExist)
	switch {
	case version > formatVersion:
		return fmt.Errorf("the cache %s has format %d and this Gyrus reads up to format %d; upgrade Gyrus or choose another folder with --cache",
			c.dir, version, formatVersion)
	case version > 0:
		return nil
	case stranger == "" && err != nil && !missing:
		return c.writeError(err)
	case stranger == "" && !missing && !used:
		stranger = markerName
	}
	if stranger != "" {
		return fmt.Errorf("%s is not a Gyrus cache, and holds other files, such as %q; give --cache or GYRUS_CACHE a new or empty folder, such as %s",
			c.dir, stranger, filepath.Join(c.dir, "gyrus-cache"))
	}
	if !missing {
		c.opts.Warn(fmt.Sprintf("%s was damaged, and is written again", filepath.Join(c.dir, markerName)))
	}
	return c.writeError(c.writeFile(filepath.Join(c.dir, markerName), fmt.Appendf(nil, "gyrus cache %d\n", formatVersion)))
}

// readMarker gives 0 if the marker is missing or names no format.
func (c *Cache) readMarker() (version int, err error) {
	text, err := os.ReadFile(filepath.Join(c.dir, markerName))
	_, _ = fmt.Sscanf(string(text), "gyrus cache %d", &version) // else it stays 0
	return max(0, version), err
}

// survey judges a folder without a marker by its names. It gives one that no
// cache would have, if any, and says whether it met a cache's own.
func (c *Cache) survey() (stranger string, used bool, err error) {
	entries, err := os.ReadDir(c.dir)
	if errors.Is(err, fs.ErrNotExist) {
		return "", false, nil
	}
	for _, entry := range entries {
		switch name := entry.Name(); {
		case name == markerName || litter.MatchString(name):
		case name == useLockName || name == indexLockName:
			used = true
		case ownNames[name] == nil:
			return name, used, nil
		default:
			inner, err := os.ReadDir(filepath.Join(c.dir, name))
			if err != nil {
				return name, used, nil //nolint:nilerr // a file, or someone else's folder
			}
			for _, each := range inner {
				if !ownNames[name].MatchString(each.Name()) && !litter.MatchString(each.Name()) {
					return filepath.Join(name, each.Name()), used, nil
				}
			}
			used = true
		}
	}
	return "", used, err
}
