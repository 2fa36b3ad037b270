package data

import (
	"path"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
)

// ImageColumn is the column of a trial table that names an image.
const ImageColumn = "image"

// ImageAxes makes Epochs hold images: red, green and blue from 0 to 1.
func ImageAxes(rows, columns int) []Axis {
	return []Axis{CountAxis("row", rows), CountAxis("column", columns), {Name: "color", Labels: []string{"red", "green", "blue"}}}
}

// AreImages reports whether the axes are ImageAxes.
func AreImages(axes []Axis) bool {
	return len(axes) == 3 && axes[0].Name == "row" && axes[1].Name == "column" && axes[2].Name == "color"
}

// NeedImages is an error at arg unless the trials are images.
func (e *Epochs) NeedImages(arg string) error {
	if AreImages(e.Axes) {
		return nil
	}
	return engine.BadArg(arg, "%s needs images, but these are epochs of %s", arg, DescribeAxes(e.Axes)).Fix("Give it an images node.")
}

// ImageIndex finds images, or their features, by the names that trials use.
// Letter case, the suffix and the folders in front may differ, as long as one
// image is meant.
type ImageIndex struct {
	names []string
	// whole is keyed by names, and tails by their endings.
	whole, tails map[string][]int
}

func imageKey(name string) string {
	key := strings.ToLower(path.Clean(strings.ReplaceAll(strings.TrimSpace(name), `\`, "/")))
	if slices.Contains([]string{".jpg", ".jpeg", ".png"}, path.Ext(key)) {
		return strings.TrimSuffix(key, path.Ext(key))
	}
	return key
}

// IndexImages indexes the ImageColumn of some epochs.
func IndexImages(images *Epochs) *ImageIndex {
	names := make([]string, len(images.Trials))
	for i, trial := range images.Trials {
		names[i], _ = trial.Column(ImageColumn)
	}
	return IndexImageNames(names)
}

// IndexImageNames indexes a list of names.
func IndexImageNames(names []string) *ImageIndex {
	index := &ImageIndex{names, map[string][]int{}, map[string][]int{}}
	for i, name := range names {
		key := imageKey(name)
		index.whole[key] = append(index.whole[key], i)
		for more := true; more; _, key, more = strings.Cut(key, "/") {
			index.tails[key] = append(index.tails[key], i)
		}
	}
	return index
}

// Find returns the index of an image. The owner of the name is for errors.
func (x *ImageIndex) Find(name, owner string) (int, error) {
	key := imageKey(name)
	found := x.whole[key]
	if len(found) == 0 {
		found = x.tails[key]
	}
	for more := true; more && len(found) == 0; _, key, more = strings.Cut(key, "/") {
		found = x.whole[key]
	}
	if exact := slices.IndexFunc(found, func(i int) bool { return x.names[i] == name }); exact >= 0 && len(found) > 1 {
		found = slices.DeleteFunc(slices.Clone(found), func(i int) bool { return x.names[i] != name })
	}
	switch len(found) {
	case 1:
		return found[0], nil
	case 0:
		return 0, engine.Errorf("the image %q of %s is missing", name, owner).Fix("Add it, or leave out what names it. The images have names such as %s.", engine.QuoteAll(x.names[:min(2, len(x.names))]))
	}
	return 0, engine.Errorf("the image %q of %s could be any of %s", name, owner, engine.QuoteAll(sliceops.Take(x.names, found))).Fix("Name its folder too, or remove the duplicates.")
}
