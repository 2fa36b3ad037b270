package nn

import (
	"encoding/json"
	"errors"
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/gyrus/gyrus/nodes/internal/formats/safetensors"
)

// Checkpoints says where and how often a training saves its state.
type Checkpoints struct {
	// Dir belongs to this one computation. Without it nothing is saved.
	Dir   string
	Every time.Duration
}

// checkpoint saves some tensors and a struct that encoding/json can hold.
type checkpoint struct {
	Checkpoints
	tensors  []safetensors.Tensor
	progress any
	due      time.Time
}

func (c *checkpoint) path() string { return filepath.Join(c.Dir, "checkpoint.safetensors") }

func checksum(progress []byte, tensors []safetensors.Tensor) string {
	sum := crc32.ChecksumIEEE(progress)
	for _, tensor := range tensors {
		sum = crc32.Update(sum, crc32.IEEETable, tensor.Bytes())
	}
	return strconv.FormatUint(uint64(sum), 16)
}

// resume restores the saved state. If that is missing or damaged it changes
// nothing, and the training starts afresh.
func (c *checkpoint) resume() {
	if c.due = time.Now().Add(c.Every); c.Dir == "" {
		return
	}
	file, err := safetensors.Open(c.path())
	if err != nil {
		return
	}
	defer file.Close()
	saved, progress := slices.Clone(c.tensors), []byte(file.Metadata["progress"])
	for i, tensor := range saved {
		if saved[i].Data, err = file.Read(tensor.Name, tensor.Shape...); err != nil {
			return
		}
	}
	if checksum(progress, saved) == file.Metadata["checksum"] && json.Unmarshal(progress, c.progress) == nil {
		for i, tensor := range saved {
			copy(c.tensors[i].Data, tensor.Data)
		}
	}
}

// saveIfDue is called between steps. Saving takes at most a twentieth of the time.
func (c *checkpoint) saveIfDue() error {
	start := time.Now()
	if c.Dir == "" || start.Before(c.due) {
		return nil
	}
	progress, err := json.Marshal(c.progress)
	if err != nil {
		return err
	}
	file, err := os.CreateTemp(c.Dir, "partial-")
	if errors.Is(err, os.ErrNotExist) {
		return nil // another process has finished the same training
	} else if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	err = safetensors.Write(file, c.tensors, map[string]string{"progress": string(progress), "checksum": checksum(progress, c.tensors)})
	if err = errors.Join(err, file.Close()); err == nil {
		err = os.Rename(file.Name(), c.path())
	}
	if c.Every > 0 {
		c.due = time.Now().Add(max(c.Every, 20*time.Since(start)))
	}
	if errors.Is(err, os.ErrNotExist) {
		return nil
	}
	return err
}

func prefixed(prefix string, tensors []safetensors.Tensor) []safetensors.Tensor {
	tensors = slices.Clone(tensors)
	for i := range tensors {
		tensors[i].Name = prefix + tensors[i].Name
	}
	return tensors
}
