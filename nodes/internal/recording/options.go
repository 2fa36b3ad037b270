package recording

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
)

// Options are the user's choices for reading a file.
type Options struct {
	// Channels names those to read; empty means all.
	Channels []string
	// Units and Types override those of the file. See [ForChannel].
	Units, Types map[string]string
	// Described holds what a sidecar says of channels: a type, whether they
	// are bad, and a unit for when the file has none.
	Described []Channel
	// Encoding is that of the file's text, if it is not UTF-8 or Latin-1.
	Encoding string
	// Decimal is "." or "," in text files, or empty to find out.
	Decimal string
	// Markers names the trigger channels, if the file's are not the ones.
	Markers []string
	// Threshold, if above 0, makes each of Markers an analogue line for one bit.
	Threshold float64
	// TriggerMask selects the bits of a trigger channel; 0 means the low 16.
	TriggerMask int
	// SampleBits is the size of a sample where the file may not tell, or 0.
	SampleBits int
	// HeaderOnly leaves Data nil. Events are still read.
	HeaderOnly bool
	// Warn must not be nil.
	Warn func(format string, args ...any)
	// Name is that of the file, and Open opens another in the same folder.
	Name string
	Open func(name string) (*io.SectionReader, error)
	// Members lists the files of a recording that is a folder. Open opens those.
	Members []string
}

// ArgError is a failure that an argument can mend.
type ArgError struct{ Arg, Message, Remedy string }

func (e *ArgError) Error() string { return e.Message }

// Ask makes an ArgError.
func Ask(arg, remedy, format string, args ...any) error {
	return &ArgError{arg, fmt.Sprintf(format, args...), remedy}
}

// Companion opens the file that a header names, or else, since files get
// renamed, one with the header's own stem. Folders in the name are ignored.
func (o Options) Companion(stored, extension string) (*io.SectionReader, error) {
	stem := strings.TrimSuffix(o.Name, path.Ext(o.Name))
	stored = strings.ReplaceAll(stored[strings.LastIndexAny(stored, `/\`)+1:], "$b", stem)
	var tried []string
	for _, name := range []string{stored, stem + path.Ext(stored), stem + extension} {
		if name == "" || name == stem || name == o.Name || slices.Contains(tried, name) {
			continue
		}
		file, err := o.Open(name)
		if !errors.Is(err, fs.ErrNotExist) {
			if err == nil && stored != "" && name != stored {
				o.Warn("the header names %q, which is not there; read %q in its place", stored, name)
			}
			return file, err
		}
		tried = append(tried, name)
	}
	return nil, &MissingError{tried}
}

// Optional reads the first of some companions that is there, or gives nothing.
func (o Options) Optional(names ...string) (name string, content []byte, err error) {
	for _, name := range names {
		file, err := o.Open(name)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return name, nil, err
		}
		content = make([]byte, file.Size())
		_, err = io.ReadFull(file, content)
		return name, content, InFile(name, err)
	}
	return "", nil, nil
}

// InFile adds the name of a companion to an error.
func InFile(name string, err error) error {
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

// MissingError reports a companion file that has none of the names tried.
type MissingError struct{ Tried []string }

func (e *MissingError) Error() string {
	return fmt.Sprintf("a file that belongs to it is missing: looked beside it for %q", e.Tried)
}

// ForChannel finds the key of a setting that applies to a channel: its name,
// else the longest pattern with * that fits the name, else its type, else "".
func ForChannel(settings map[string]string, channel Channel) (key string, found bool) {
	if _, exact := settings[channel.Name]; exact {
		return channel.Name, true
	}
	rank := 0
	for each := range settings {
		fit := 0
		switch {
		case each == "":
			fit = 1
		case each == channel.Type:
			fit = 2
		case strings.Contains(each, "*"):
			if ok, _ := path.Match(strings.ToLower(each), strings.ToLower(channel.Name)); ok {
				fit = 2 + len(each)
			}
		case SiteOf(each) == SiteOf(channel.Name):
			fit = 1 << 20
		}
		if fit > rank || fit == rank && each < key {
			key, rank = each, fit
		}
	}
	return key, rank > 0
}

// Some words a list of names for a message.
func Some(names []string) string {
	const most = 6
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", Some(names[:most]), len(names)-most)
	}
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = fmt.Sprintf("%q", name)
	}
	return strings.Join(quoted, ", ")
}
