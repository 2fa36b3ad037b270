package source

import (
	"errors"
	"os"
	"strings"
	"sync"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/internal/formats/delimited"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// lookUp takes, for each path, the hash of the longest name that it ends with.
func lookUp(list engine.Path, paths []string) (hashes []string, err error) {
	byName, err := readChecksums(string(list))
	if err != nil {
		return nil, engine.BadArg("checksums", "cannot read the checksums: %v", err).Fix("Give the path of a file such as SHA256SUMS.txt.")
	}
	for _, full := range paths {
		name := full
		for byName[name] == "" && name != "" {
			_, name, _ = strings.Cut(name, "/")
		}
		if name == "" {
			return nil, engine.BadArg("checksums", "none of the %d lines of %s is for %s", len(byName), list, full).Fix("Check the URL; each line must be a hash and then a name.")
		}
		hashes = append(hashes, byName[name])
	}
	return hashes, nil
}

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
		byName[line[2]] = line[1]
	}
	checksumLists.Store(string(raw), byName)
	return byName, nil
}
