package source

import (
	"errors"
	"fmt"
	"os"

	"github.com/gyrus/gyrus/nodes/internal/edf"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// readRecording finds a file's format from its first bytes.
func readRecording(path string, opts recording.Options) (*recording.Recording, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	head := make([]byte, min(512, info.Size()))
	if _, err := file.ReadAt(head, 0); err != nil {
		return nil, err
	}
	switch {
	case len(head) == 0:
		return nil, errors.New("the file is empty")
	case edf.Sniff(head):
		return edf.Read(file, info.Size(), opts)
	}
	return nil, fmt.Errorf("its format is not known: it starts with %.12q", head)
}
