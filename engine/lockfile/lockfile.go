// Package lockfile reads and writes gyrus.lock, which pins what a workflow fetches.
package lockfile

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/gofrs/flock"

	"github.com/gyrus/gyrus/cache"
	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/usertext"
)

// Name is the file's name in a workflow's folder.
const Name = "gyrus.lock"

const formatVersion = 1

// Pins are listed by the Key of their address.
type Pins struct {
	Format  int               `json:"format"`
	Modules map[string]Module `json:"modules"`
	// Downloads holds each file's SHA-256 in hexadecimal.
	Downloads map[string]string `json:"downloads,omitempty"`

	// HeldSecrets is true if the file has them, as release 0.1.0 wrote it.
	HeldSecrets bool `json:"-"`
}

// Module pins a module from git.
type Module struct {
	Commit string     `json:"commit"`
	Hash   cache.Hash `json:"hash"`
}

// Key is an address without its secrets, so that colleagues share its pin.
func Key(address string) string {
	hidden, _ := usertext.HideSecrets(address)
	return strings.Replace(hidden, "://"+usertext.Hidden+"@", "://", 1)
}

// latest spares parsing a long file again for each of its downloads.
var latest struct {
	sync.Mutex
	text string
	pins Pins
}

// Read gives no pins if the folder has no lock file. They must not be changed.
func Read(dir string) (Pins, error) {
	path, pins := filepath.Join(dir, Name), Pins{Format: formatVersion}
	text, err := usertext.ReadFile(path)
	latest.Lock()
	defer latest.Unlock()
	if err == nil && len(text) > 0 && string(text) == latest.text {
		return latest.pins, nil
	} else if err == nil {
		err = json.Unmarshal(text, &pins)
	}
	if pins.Format > formatVersion {
		return pins, engine.Errorf("%s has format %d and this Gyrus reads up to format %d", path, pins.Format, formatVersion).Fix("Upgrade Gyrus.")
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return pins, engine.Errorf("cannot read %s: %v", path, err).Fix("Restore it from git, or delete it and run `gyrus lock`.")
	}
	for _, source := range slices.Sorted(maps.Keys(pins.Modules)) {
		if key := Key(source); key != source {
			pins.Modules[key], pins.HeldSecrets = pins.Modules[source], true
			delete(pins.Modules, source)
		}
	}
	latest.text, latest.pins = string(text), pins
	return pins, nil
}

var updating sync.Mutex

// Update changes the file as it is now, so that the pins of others stay.
func Update(dir string, change func(*Pins)) error {
	updating.Lock()
	defer updating.Unlock()
	// The folder is locked, since the file is replaced. Without locks, a pin that
	// another process overwrites is made again.
	lock := flock.New(dir, flock.SetFlag(os.O_RDONLY))
	_ = lock.Lock()
	defer func() { _ = lock.Unlock() }()
	stored, err := Read(dir)
	if err != nil {
		return err
	}
	pins := Pins{Format: formatVersion, Modules: map[string]Module{}, Downloads: map[string]string{}}
	maps.Copy(pins.Modules, stored.Modules)
	maps.Copy(pins.Downloads, stored.Downloads)
	change(&pins)

	path, temp := filepath.Join(dir, Name), filepath.Join(dir, ".gyrus-"+rand.Text())
	text, _ := json.MarshalIndent(pins, "", "  ") // it is only text
	defer os.Remove(temp)
	if err = os.WriteFile(temp, append(text, '\n'), 0o666); err == nil {
		if info, statErr := os.Stat(path); statErr == nil {
			_ = os.Chmod(temp, info.Mode().Perm())
		}
		err = os.Rename(temp, path)
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w; check that its folder can be written to", path, errors.Unwrap(err))
	}
	return nil
}
