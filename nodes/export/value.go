package export

import (
	"bufio"
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/gyrus/gyrus/nodes/data"
)

// WriteValue writes one value into a private folder, in its usual format.
func WriteValue(dir, name string, value any) error {
	chosen, err := chooseFormat("", value)
	if err != nil {
		return err
	}
	if chosen.stacks {
		value = value.(data.Tabular).Table()
	}
	return chosen.write(target{name, func(suffix string, write func(io.Writer) error) error {
		path := filepath.Join(dir, name+suffix)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return err
		}
		file, err := os.Create(path)
		if err != nil {
			return err
		}
		out := bufio.NewWriter(file)
		return errors.Join(write(out), out.Flush(), file.Close())
	}}, value)
}
