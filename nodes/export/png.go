package export

import (
	"fmt"
	"io"

	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/drawing/picture"
)

func areImages(value any) bool { return data.AreImages(value.(*data.Epochs).Axes) }

// writePNG writes a folder with a sub-folder for each label.
func writePNG(to target, value any) error {
	images, seen := value.(*data.Epochs), map[int]int{}
	for i, trial := range images.Trials {
		name := fmt.Sprintf("/label-%s/trial-%d", safeName(trial.Label), trial.Number)
		if seen[trial.Number]++; seen[trial.Number] > 1 {
			name += fmt.Sprintf("_%d", seen[trial.Number])
		}
		if err := to.create(name+".png", func(out io.Writer) error {
			_, err := out.Write(picture.PNG(images.At(i, nil), images.Axes[1].Len()))
			return err
		}); err != nil {
			return err
		}
	}
	return nil
}
