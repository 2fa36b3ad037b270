package picture

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gyrus/gyrus/nodes/internal/testkit"
)

type golden map[string]struct {
	File   []byte
	Pixels []float64
}

func TestImagesReadAsInPillow(t *testing.T) {
	for name, c := range testkit.ReadJSON[golden](t, "testdata/golden.json") {
		pixels := make([]float32, 6*6*3)
		if err := Decode(pixels, 6, c.File, 1e6); err != nil {
			t.Fatal(name, err)
		}
		for i := range pixels {
			pixels[i] *= 255
		}
		// Decoders of JPEG round differently, by up to two levels.
		testkit.Close(t, name, pixels, c.Pixels, 2/slices.Max(c.Pixels))
	}
}

func TestDamagedImagesAreErrors(t *testing.T) {
	pixels := make([]float32, 3)
	for name, c := range testkit.ReadJSON[golden](t, "testdata/golden.json") {
		if _, ok := errors.AsType[*SizeError](Decode(pixels, 1, c.File, 24*37-1)); !ok {
			t.Errorf("%s: the limit of pixels is not held", name)
		}
		for _, length := range []int{0, 3, 30, len(c.File) / 2, len(c.File) - 20} {
			if Decode(pixels, 1, c.File[:length], 1e6) == nil {
				t.Errorf("%s: %d of its %d bytes pass for an image", name, length, len(c.File))
			}
		}
		// A changed header may or may not be readable, but must not panic.
		for random, i := rand.New(rand.NewPCG(1, 2)), 0; i < 100; i++ {
			changed := slices.Clone(c.File)
			changed[random.IntN(80)] = byte(random.Uint32())
			_ = Decode(pixels, 1, changed, 1e4)
		}
	}
}
