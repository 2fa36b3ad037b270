package source

import (
	"context"
	"errors"
	"io"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/gofrs/flock"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/files/fetch"
)

func downloadKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "download", Version: 1, Area: area, Traits: []string{engine.Irreplaceable}, Doc: downloadHelp}, (*download).Run)
}

const downloadHelp = `Fetches a file into the cache, and checks it against its SHA-256.

Give the result to load as its input; use sweep for many files. A broken connection is resumed, also after
Ctrl-C. A download that fails for good leaves nothing behind. Once cached, a file is not fetched again, even
from another URL.`

type download struct {
	URL       []string    `arg:"url" key:"-" doc:"The http or https address; or a list, with the file to load first and then its companions."`
	SHA256    []string    `arg:"sha256,optional" doc:"The SHA-256 of each file, in hexadecimal."`
	Checksums engine.Path `arg:"checksums,optional" key:"-" doc:"Instead: a file as sha256sum writes it, whose names are the ends of the URLs."`
	Retries   int         `arg:"retries" key:"-" default:"5" min:"0" max:"20" doc:"Failures in a row that are tried again, with growing pauses."`
	Timeout   float64     `arg:"timeout" key:"-" default:"60" above:"0" max:"86400" unit:"s" doc:"Longest silence of the server."`

	Names []string `key:"names"`
}

var (
	sha256Text   = regexp.MustCompile(`^[0-9a-f]{64}$`)
	checksumLine = regexp.MustCompile(`(?m)^\s*([0-9a-fA-F]{64})[ \t]+\*?(?:\./)?(.*\S)`)
)

// Files keeps the list out of the key, which holds the hashes taken from it.
func (*download) Files() ([]string, error) { return nil, nil }

// Check also settles Names and SHA256, which are all that the key holds.
func (d *download) Check() (err error) {
	var paths []string
	for _, text := range d.URL {
		address, err := url.Parse(text)
		if err != nil || address.Scheme != "http" && address.Scheme != "https" || address.Host == "" {
			return engine.BadArg("url", "%q is not an http or https address", text).Fix("For a file on this machine, give load its path.")
		}
		name := path.Base(address.Path)
		if !filepath.IsLocal(name) || name == "." || strings.ContainsAny(name, `\/`) {
			name = "download"
		}
		if slices.Contains(d.Names, name) {
			return engine.BadArg("url", "two files are called %q", name).Fix("A list is for one recording and its companions; use sweep for several.")
		}
		paths, d.Names = append(paths, address.Path), append(d.Names, name)
	}
	if d.Checksums != "" && len(d.SHA256) == 0 {
		if d.SHA256, err = lookUp(d.Checksums, paths); err != nil {
			return err
		}
	}
	for i := range d.SHA256 {
		d.SHA256[i] = strings.ToLower(strings.TrimSpace(d.SHA256[i]))
	}
	if len(d.URL) == 0 || len(d.SHA256) != len(d.URL) || slices.ContainsFunc(d.SHA256, func(hash string) bool { return !sha256Text.MatchString(hash) }) {
		return engine.BadArg("sha256", "each URL needs a SHA-256 of 64 hexadecimal digits").Fix("Set sha256 or checksums; data sets publish them, and `sha256sum FILE` prints one.")
	}
	return nil
}

func (d *download) Run(ctx context.Context, env *engine.Env) (*data.Files, error) {
	dir, err := env.WorkDir()
	if err != nil {
		return nil, err
	}
	// Another process may be fetching the same files into the same folder.
	lock := flock.New(filepath.Join(dir, "lock"))
	if free, _ := lock.TryLock(); !free {
		if dir, err = os.MkdirTemp("", "gyrus-download-"); err != nil {
			return nil, err
		}
		defer os.RemoveAll(dir)
	}
	defer func() {
		if _ = lock.Unlock(); ctx.Err() == nil {
			_ = os.RemoveAll(dir) // `cache gc` would get the rest
		}
	}()
	files := &data.Files{Names: d.Names}
	for i, address := range d.URL {
		content, err := d.fetch(ctx, env, i, filepath.Join(dir, d.SHA256[i]))
		if _, wrong := errors.AsType[*fetch.HashError](err); wrong {
			return nil, engine.BadArg("sha256", "%s is not the file that was meant: %v", address, err).Fix("It has changed on the server, or the hash is wrong. Nothing was kept.")
		} else if err != nil {
			return nil, engine.BadArg("url", "cannot download %s: %v", address, err).Fix("Check the address and your connection, or try again later.")
		}
		files.Contents = append(files.Contents, content)
	}
	return files, nil
}

func (d *download) fetch(ctx context.Context, env *engine.Env, i int, partial string) ([]byte, error) {
	file, err := os.OpenFile(partial, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	request := fetch.Request{URL: d.URL[i], SHA256: d.SHA256[i], Retries: d.Retries, Timeout: time.Duration(d.Timeout * float64(time.Second))}
	request.Progress = func(done, total int64) {
		if total < 0 {
			env.Progress("%s", humanize.Bytes(uint64(done)))
		} else {
			env.Progress("%s of %s", humanize.Bytes(uint64(done)), humanize.Bytes(uint64(total)))
		}
	}
	if err := request.Into(ctx, file); err != nil {
		return nil, err
	}
	return io.ReadAll(io.NewSectionReader(file, 0, 1<<62))
}
