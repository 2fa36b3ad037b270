package learn

import (
	"errors"
	"fmt"
	"strings"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/internal/learning/nn"
)

const repeatName = "repeat"

type repeat struct {
	Widths []int   `arg:"widths" min:"1" max:"100000" doc:"The layers come once for each number, which multiplies their filters and units."`
	Skip   bool    `arg:"skip,optional" doc:"Leave all of them out."`
	Layers []layer `blocks:"layer" doc:"The layers, in order."`
}

func (r *repeat) Check() error {
	for i, block := range r.Layers {
		if inner := block.layer().Type; inner == nn.Head || inner == repeatName {
			return engine.BadArg(fmt.Sprintf("layer[%d]", i), "a repeat cannot hold a %s", inner).Fix("Put it after the repeat.")
		}
	}
	return nil
}

// layer only names the block; unroll replaces it.
func (*repeat) layer() nn.Layer { return nn.Layer{Type: repeatName} }

// widened is one copy of a repeated layer.
type widened struct {
	block layer
	width int
}

func (w widened) layer() nn.Layer {
	l := w.block.layer()
	l.Units *= w.width
	return l
}

func (w widened) skipped() bool { return isSkipped(w.block) }

// unroll writes out each repeat, and gives the place of each layer's block.
func unroll(blocks []layer) (layers []layer, places []string) {
	for i, block := range blocks {
		switch r, isRepeat := block.(*repeat); {
		case !isRepeat:
			layers, places = append(layers, block), append(places, fmt.Sprintf("layer[%d]", i))
		case !r.Skip:
			for _, width := range r.Widths {
				for j, inner := range r.Layers {
					layers, places = append(layers, widened{inner, width}), append(places, fmt.Sprintf("layer[%d].layer[%d]", i, j))
				}
			}
		}
	}
	return layers, places
}

// withLayers gives use the unrolled layers, and moves the errors that it
// places at one of them to its block.
func withLayers(blocks []layer, use func([]layer) error) error {
	layers, _ := unroll(blocks)
	var placed []error
	for _, each := range engine.Errors(use(layers)) {
		each.Arg = blockPlace(blocks, each.Arg)
		placed = append(placed, &each)
	}
	return errors.Join(placed...)
}

func blockPlace(blocks []layer, arg string) string {
	var index int
	if _, err := fmt.Sscanf(arg, "layer[%d]", &index); err != nil {
		return arg
	}
	layers, places := unroll(blocks)
	if index < 0 || index >= len(layers) {
		return "" // a layer that was added has no block
	}
	_, within, _ := strings.Cut(arg, "].")
	if h, isHead := layers[index].(*head); isHead {
		within = blockPlace(h.Layers, within)
	}
	return strings.TrimSuffix(places[index]+"."+within, ".")
}
