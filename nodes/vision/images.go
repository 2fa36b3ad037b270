package vision

import (
	"context"
	"encoding/hex"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/zeebo/blake3"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/drawing/picture"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

func imagesKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "images", Version: 1, Area: area, Methods: imagesMethods, Doc: imagesHelp}, (*images).Run)
}

const imagesHelp = `Reads a folder of JPEG and PNG files, or draws shapes.

Each image is turned upright by its EXIF tag, cut to its central square, scaled (Lanczos) and laid on white;
grey and CMYK become red, green and blue from 0 to 1, without colour profiles. The result is epochs of row x
column x color, so split and train work on it. Its label is the first sub-folder, and its column image the path
within the folder. Trials name an image by that path; letter case, the suffix and folders in front may differ as
long as one image is meant.`

const imagesMethods = `Images were
{{with .path}}read from {{.}}, cut to their central square and scaled{{else}}drawn as simple shapes{{end}}
at a width of {{.size}} pixels.`

type images struct {
	Path      engine.Path `arg:"path,optional" doc:"The folder. Each {name} in it adds a dimension with the values found, and may be repeated in list."`
	List      engine.Path `arg:"list,optional" doc:"Read only the images in this file: a table with the columns image and label, or a line CLASS/.../FILE for each, where CLASS need not be a folder."`
	Encoding  string      `arg:"encoding,optional" doc:"Encoding of the list, if it is neither Unicode nor Latin-1."`
	Size      int         `arg:"size" default:"64" min:"1" max:"4096" doc:"Width and height of the result, in pixels."`
	MaxPixels float64     `arg:"max_pixels" default:"5e7" min:"1" doc:"Most pixels in a file. Reading takes up to 16 bytes for each."`
	Shapes    *shapes     `block:"shapes" doc:"Instead of path: simulated images, each of a shape whose place, size and tilt vary."`

	// Listing stands for the entries in the key, as names and labels are part of the result.
	Listing string `key:"listing"`
	listing
}

func (m *images) Check() error {
	if (m.Path == "") == (m.Shapes == nil) || m.Shapes != nil && m.List != "" {
		return engine.Errorf("images needs either path or a shapes block").Fix(`Write path = "photos", with a sub-folder for each class.`)
	}
	return nil
}

func (m *images) Expand(context.Context) ([]engine.Expansion, error) {
	if m.Path == "" {
		return []engine.Expansion{{}}, nil
	}
	folders, err := data.ExpandPath(m.Path, func(args any, path engine.Path) { args.(*images).Path = path })
	if err != nil {
		return nil, err
	}
	var expansions []engine.Expansion
	for _, folder := range folders {
		own := *m
		folder.Apply(&own)
		if info, err := os.Stat(string(own.Path)); err == nil && !info.IsDir() && len(folders) > 1 {
			continue // a file beside the folders
		}
		own.List = data.FillPath(m.List, folder.Coords)
		found, err := own.find()
		if err != nil {
			return nil, err
		}
		digest := found.digest()
		expansions = append(expansions, engine.Expansion{Coords: folder.Coords, Apply: func(args any) {
			narrowed := args.(*images)
			narrowed.Path, narrowed.List, narrowed.listing, narrowed.Listing = own.Path, own.List, found, digest
		}})
	}
	return expansions, nil
}

func (m *images) file(e entry) string {
	return filepath.Join(string(m.Path), filepath.FromSlash(e.name))
}

func (m *images) Files() (paths []string, err error) {
	for _, e := range m.entries {
		paths = append(paths, m.file(e))
	}
	return paths, nil
}

func (m *images) Memory(int64) int64 {
	count := len(m.entries)
	if m.Shapes != nil {
		count = len(m.Shapes.Labels) * m.Shapes.Count
	}
	return int64(count)*int64(12*m.Size*m.Size) + 128<<20
}

// sketch has all but the pixels.
func (m *images) sketch() *data.Epochs {
	out, entries := &data.Epochs{Axes: data.ImageAxes(m.Size, m.Size), Quantity: "intensity"}, m.entries
	if m.Shapes != nil {
		entries = m.Shapes.entries()
	}
	for i, e := range entries {
		out.Trials = append(out.Trials, data.Trial{Span: data.Span{Recording: e.name, To: 1}, Number: i, Label: e.label, Columns: []data.Field{{Name: data.ImageColumn, Value: e.name}}})
	}
	return out
}

func (m *images) Preview(context.Context, *engine.Env) (any, error) { return m.sketch(), nil }

func (m *images) Run(_ context.Context, env *engine.Env) (*data.Epochs, error) {
	for _, warning := range m.warnings {
		env.Warn("%s", warning)
	}
	spellings := map[string]string{}
	for _, e := range m.entries {
		if other, seen := spellings[strings.ToLower(e.label)]; seen && other != e.label {
			env.Warn("the classes %q and %q differ only in letter case, and count as two", min(other, e.label), max(other, e.label))
		}
		spellings[strings.ToLower(e.label)] = e.label
	}
	if m.Shapes != nil {
		env.Raise(data.Simulated)
	}
	out := m.sketch()
	out.Stored = recording.NewRows(len(out.Trials), out.Size())
	return out, env.Parallel(len(out.Trials), func(_, i int) (err error) {
		var content []byte
		if m.Shapes != nil {
			content = m.Shapes.draw(out.Stored[i], m.Size, i)
		} else if content, err = m.read(out.Stored[i], m.entries[i]); err != nil {
			return err
		}
		// Copies of one file are one trial, so a split cannot part them.
		sum := blake3.Sum256(content)
		out.Trials[i].Recording = hex.EncodeToString(sum[:8])
		return nil
	})
}

func (m *images) read(dst []float32, e entry) ([]byte, error) {
	content, err := os.ReadFile(m.file(e))
	if err == nil {
		err = picture.Decode(dst, m.Size, content, m.MaxPixels)
	}
	if _, large := errors.AsType[*picture.SizeError](err); large {
		return nil, engine.BadArg("max_pixels", "cannot read the image %s: %v, and the limit is %.0f", m.file(e), err, m.MaxPixels).Fix("Scale it down, or raise max_pixels.")
	} else if err != nil {
		return nil, engine.BadArg("path", "cannot read the image %s: %v", m.file(e), err).Fix("Replace it, or move it out of the folder.")
	}
	return content, nil
}
