// Command release builds an archive for each platform, and their checksums.
// Run it from the repository's root:
//
//	go run ./cmd/release [-out dist] [OS/ARCH...]
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/gyrus/gyrus/cmd/cli"
)

var platforms = []string{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64", "windows/amd64"}

func main() {
	out := flag.String("out", "dist", "write the archives to this folder")
	if flag.Parse(); flag.NArg() > 0 {
		platforms = flag.Args()
	}
	if err := release(*out); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func release(out string) error {
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	var checksums []byte
	for _, platform := range platforms {
		name, archive, err := build(platform)
		if err == nil {
			err = os.WriteFile(filepath.Join(out, name), archive, 0o666)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", platform, err)
		}
		checksums = fmt.Appendf(checksums, "%x  %s\n", sha256.Sum256(archive), name)
		fmt.Println(filepath.Join(out, name))
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), checksums, 0o666)
}

func build(platform string) (name string, archive []byte, err error) {
	system, processor, _ := strings.Cut(platform, "/")
	name = fmt.Sprintf("gyrus-%s-%s-%s", cli.Version, system, processor)
	stage, err := os.MkdirTemp("", "gyrus-release-")
	if err != nil {
		return "", nil, err
	}
	defer os.RemoveAll(stage)
	dir := filepath.Join(stage, name)
	if err := errors.Join(os.CopyFS(filepath.Join(dir, "docs"), os.DirFS("docs")), copyFile(dir, "README.md"), copyFile(dir, "LICENSE")); err != nil {
		return "", nil, err
	}
	compile := exec.Command("go", "build", "-trimpath", "-ldflags=-s -w", "-o", dir+string(filepath.Separator), "./cmd/gyrus")
	compile.Env, compile.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+processor), os.Stderr
	if err := compile.Run(); err != nil {
		return "", nil, err
	}
	var packed bytes.Buffer
	if system == "windows" {
		err = fill(zip.NewWriter(&packed), stage)
		return name + ".zip", packed.Bytes(), err
	}
	compressed := gzip.NewWriter(&packed)
	err = errors.Join(fill(tar.NewWriter(compressed), stage), compressed.Close())
	return name + ".tar.gz", packed.Bytes(), err
}

func copyFile(dir, name string) error {
	content, err := os.ReadFile(name)
	return errors.Join(err, os.WriteFile(filepath.Join(dir, name), content, 0o666))
}

func fill(archive interface {
	AddFS(fs.FS) error
	io.Closer
}, dir string) error {
	return errors.Join(archive.AddFS(os.DirFS(dir)), archive.Close())
}
