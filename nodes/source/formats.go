package source

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/gyrus/gyrus/nodes/internal/binio"
	"github.com/gyrus/gyrus/nodes/internal/edf"
	"github.com/gyrus/gyrus/nodes/internal/gdf"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// readRecording finds a file's format from its first bytes.
func readRecording(path string, opts recording.Options) (*recording.Recording, error) {
	beside := &folder{dir: filepath.Dir(path)}
	defer beside.close()
	file, err := beside.open(filepath.Base(path))
	if err != nil {
		return nil, err
	}
	head, err := binio.Read(file, 0, min(512, file.Size()), "the header")
	switch {
	case err != nil:
		return nil, err
	case len(head) == 0:
		return nil, errors.New("the file is empty")
	case edf.Sniff(head):
		return edf.Read(file, opts)
	case gdf.Sniff(head):
		return gdf.Read(file, opts)
	}
	return nil, fmt.Errorf("its format is not known: it starts with %.12q", head)
}
