package source

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/gofrs/flock"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/lockfile"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/files/fetch"
)

func downloadKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "download", Version: 1, Area: area, Traits: []string{engine.Irreplaceable}, Doc: downloadHelp}, (*download).Run)
}

const downloadHelp = `Fetches a file into the cache, and checks it against its hash.

Give the result to load as its input; use sweep for many files. Without a hash, the one seen first is pinned in
gyrus.lock, and later downloads must match it. A broken connection is resumed, also by the next run. Once cached,
a file is not fetched again, even from another URL with the same hash. Passwords are taken from .netrc.`

type download struct {
	URL       []string    `arg:"url" key:"-" doc:"The http or https address; or a list, with the file to load first and then its companions."`
	SHA256    []string    `arg:"sha256,optional" doc:"The SHA-256 of each file, in hexadecimal."`
	SHA1      []string    `arg:"sha1,optional" doc:"Instead: the SHA-1 of each file."`
	MD5       []string    `arg:"md5,optional" doc:"Instead: the MD5 of each file."`
	Checksums engine.Path `arg:"checksums,optional" key:"-" doc:"Instead: the path or URL of a list as sha256sum, sha1sum or md5sum writes it, whose names are the ends of the URLs."`
	Retries   int         `arg:"retries" key:"-" default:"12" min:"0" max:"20" doc:"Failures in a row that are tried again, with growing pauses; 12 take three minutes."`
	Timeout   float64     `arg:"timeout" key:"-" default:"60" above:"0" max:"86400" unit:"s" doc:"Longest silence of the server."`

	Names []string `key:"names"`
	// Unpinned stands in the key for the hashes, until they have been seen.
	Unpinned []string `key:"unpinned"`

	lockDir string
	paths   []string // of the URLs
	// hashes has what each file must match, if that is known.
	hashes []string
	locked bool
}

// Files keeps the list out of the key, which holds the hashes taken from it.
func (*download) Files() ([]string, error) { return nil, nil }

// PinIn implements engine.Pinner.
func (d *download) PinIn(dir string) { d.lockDir = dir }

func isWebAddress(text string) (*url.URL, bool) {
	address, err := url.Parse(text)
	return address, err == nil && (address.Scheme == "http" || address.Scheme == "https") && address.Host != ""
}

// Check also settles the names and the hashes, which are all that the key holds.
func (d *download) Check() error {
	if len(d.URL) == 0 {
		return engine.BadArg("url", "there is no URL").Fix("Give the address of a file.")
	}
	for _, text := range d.URL {
		address, ok := isWebAddress(text)
		if !ok {
			return engine.BadArg("url", "%q is not an http or https address", lockfile.Key(text)).
				Fix("For a file on this machine, give load its path. In a password, write signs such as / and # as %%2F and %%23.")
		}
		name := path.Base(address.Path)
		if !filepath.IsLocal(name) || name == "." || strings.ContainsAny(name, `\/`) {
			name = "download"
		}
		if slices.Contains(d.Names, name) {
			return engine.BadArg("url", "two files are called %q", name).Fix("A list is for one recording and its companions; use sweep for several.")
		}
		d.paths, d.Names = append(d.paths, address.Path), append(d.Names, name)
	}
	return d.settleHashes()
}

func (d *download) Run(ctx context.Context, env *engine.Env) (*data.Files, error) {
	dir, release, err := claimWorkDir(env)
	if err != nil {
		return nil, err
	}
	defer release()
	if d.Unpinned != nil && d.Checksums != "" {
		if err := d.fetchChecksums(ctx, env, dir); err != nil {
			return nil, err
		}
	}
	parts, sums := make([]string, len(d.URL)), make([]string, len(d.URL))
	for i, address := range d.URL {
		parts[i] = filepath.Join(dir, cmp.Or(d.hashes[i], fmt.Sprint("part-", i)))
		if sums[i], err = d.request(env, address, d.hashes[i]).Into(ctx, parts[i]); err != nil {
			return nil, d.explain(err, address, parts[i])
		}
	}
	if err := d.pin(sums); err != nil {
		return nil, err
	}
	files := &data.Files{Names: d.Names, Contents: make([][]byte, len(parts))}
	for i, part := range parts {
		if same := slices.Index(parts, part); same < i {
			files.Contents[i] = files.Contents[same]
		} else if files.Contents[i], err = env.Adopt(part); err != nil {
			return nil, err
		}
	}
	_ = os.RemoveAll(dir) // `cache gc` would get the rest
	return files, nil
}

// claimWorkDir gives another folder if a second process is fetching the same files.
func claimWorkDir(env *engine.Env) (dir string, release func(), err error) {
	if dir, err = env.WorkDir(); err != nil {
		return "", nil, err
	}
	lock := flock.New(filepath.Join(dir, "lock"), flock.SetFlag(os.O_RDWR|os.O_CREATE), flock.SetPermissions(0o666))
	if free, err := lock.TryLock(); free || err != nil && !errors.Is(err, fs.ErrPermission) { // a file system without locks still serves
		return dir, func() {
			entries, _ := os.ReadDir(dir)
			if _ = lock.Unlock(); len(entries) <= 1 { // there is no part to keep
				_ = os.RemoveAll(dir)
			}
		}, nil
	}
	dir = filepath.Join(filepath.Dir(dir), fmt.Sprintf("%x", sha256.Sum256([]byte(rand.Text())))) // a name that gc knows
	return dir, func() { _ = os.RemoveAll(dir) }, os.Mkdir(dir, 0o777)
}

func (d *download) request(env *engine.Env, address, hash string) fetch.Request {
	return fetch.Request{
		URL: address, Hash: hash, Retries: d.Retries, Timeout: time.Duration(d.Timeout * float64(time.Second)),
		Progress: func(done, total int64) {
			if total < 0 {
				env.Progress("%s", humanize.Bytes(uint64(done)))
			} else {
				env.Progress("%s of %s", humanize.Bytes(uint64(done)), humanize.Bytes(uint64(total)))
			}
		},
		Waiting: func(cause error, pause time.Duration) { env.Progress("trying again in %v: %v", pause, cause) },
	}
}

// explain words a failed download, and removes a part that is of no use.
func (d *download) explain(err error, address, part string) error {
	address = lockfile.Key(address)
	_, wrong := errors.AsType[*fetch.HashError](err)
	status, refused := errors.AsType[*fetch.StatusError](err)
	remedy := "Check the address and your connection, or try again later."
	if info, statErr := os.Stat(part); statErr != nil || info.Size() == 0 || wrong {
		_, _ = os.Remove(part), os.Remove(part+".version")
	} else {
		remedy += fmt.Sprintf(" The next run goes on from the %s that came.", humanize.Bytes(uint64(info.Size())))
	}
	switch {
	case wrong && d.locked:
		return engine.BadArg("url", "%s is not the file that %s pins: %v", address, lockfile.Name, err).
			Fix("It has changed on the server. Find out why; if the change is right, delete its line from %s. Nothing was kept.", lockfile.Name)
	case wrong:
		return engine.BadArg("sha256", "%s is not the file that was meant: %v", address, err).Fix("It has changed on the server, or the hash is wrong. Nothing was kept.")
	case errors.Is(err, fetch.ErrWebPage) || refused && (status.Code == http.StatusUnauthorized || status.Code == http.StatusForbidden):
		remedy = "Give the address of the file itself. If it needs a login, put `machine HOST login NAME password WORD` in ~/.netrc."
	}
	return engine.BadArg("url", "cannot download %s: %v", address, err).Fix("%s", remedy)
}
