package vision

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/internal/drawing/picture"
	"github.com/gyrus/gyrus/nodes/internal/numeric/seeded"
)

type shapes struct {
	Labels []string `arg:"labels" doc:"The classes: circle, square, triangle, cross, ring, diamond, stripes or crescent. Colours vary unless red, green, blue, yellow or white comes first, as in \"red_ring\"."`
	Count  int      `arg:"count" default:"50" min:"1" max:"100000" doc:"Images of each class, named CLASS/1, CLASS/2 and so on."`
	engine.Seeded
}

func parseShape(label string) (colour, shape string) {
	if colour, shape, coloured := strings.Cut(label, "_"); coloured {
		return colour, shape
	}
	return "", label
}

func (s *shapes) Check() error {
	if len(s.Labels) == 0 || len(slices.Compact(slices.Sorted(slices.Values(s.Labels)))) < len(s.Labels) {
		return engine.BadArg("labels", "labels is empty, or repeats a class").Fix("Name each class once.")
	}
	for _, label := range s.Labels {
		colour, shape := parseShape(label)
		if picture.Shapes[shape] == nil {
			return engine.BadArg("labels", "there is no shape %q", shape).Fix("%s", engine.Suggest(shape, slices.Sorted(maps.Keys(picture.Shapes))))
		}
		if _, known := picture.Colors[colour]; !known && colour != "" {
			return engine.BadArg("labels", "there is no colour %q", colour).Fix("%s", engine.Suggest(colour, slices.Sorted(maps.Keys(picture.Colors))))
		}
	}
	return nil
}

func (s *shapes) entries() (entries []entry) {
	for _, label := range s.Labels {
		for i := range s.Count {
			entries = append(entries, entry{fmt.Sprintf("%s/%d", label, i+1), label})
		}
	}
	return entries
}

// draw fills in the i-th image, and returns what identifies it at any size.
func (s *shapes) draw(dst []float32, size, i int) []byte {
	identity := fmt.Sprintf("shape %d %s %d", s.Seed, s.Labels[i/s.Count], i%s.Count)
	colour, shape := parseShape(s.Labels[i/s.Count])
	picture.Draw(dst, size, shape, colour, seeded.New(s.Seed, identity))
	return []byte(identity)
}
