package cortical

import (
	"context"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/head/anatomy"
)

func cortexKind() *engine.Kind {
	return engine.NewKind(engine.Spec{Name: "cortex", Version: 1, Area: area, Methods: cortexMethods, Doc: cortexHelp}, (*cortex).Run)
}

const cortexHelp = `Reads a cortical surface and its regions, or generates a synthetic one.

Name the files of the left hemisphere; those of the right have rh, right or R where these have lh, left or L. A
vertex is called by its number on the whole surface, such as lh:1024, and a region as in precentral-lh. Without
a path, the cortex is a synthetic template of two folded hemispheres, whose 68 regions borrow Desikan and
Killiany's names. It is for examples and tests, and is nobody's anatomy.`

const cortexMethods = `The source space was {{with .path}}the surface {{.}}{{else}}a synthetic cortex{{end}},
with at most {{.vertices}} dipoles along its normals.`

type cortex struct {
	Path     engine.Path `arg:"path,optional" doc:"A FreeSurfer or GIFTI surface, such as \"{subject}/surf/lh.white\". Each {name} adds a dimension."`
	Atlas    engine.Path `arg:"atlas,optional" doc:"Its regions, as .annot or GIFTI, such as \"{subject}/label/lh.aparc.annot\"."`
	Vertices int         `arg:"vertices" default:"8000" min:"100" doc:"Most vertices to keep of both hemispheres together, spread evenly along the surface."`
	Unit     string      `arg:"unit" default:"mm" choices:"mm,m" doc:"Unit of the surface's file."`
}

func (c *cortex) Check() error {
	if c.Path == "" && c.Atlas != "" {
		return engine.BadArg("atlas", "the synthetic template has its own regions").Fix("Set path to the surface that the labels belong to.")
	}
	return nil
}

func (c *cortex) Expand(context.Context) ([]engine.Expansion, error) {
	if c.Path == "" {
		return []engine.Expansion{{Apply: func(any) {}}}, nil
	}
	expansions, err := data.ExpandPath(c.Path, func(args any, path engine.Path) { args.(*cortex).Path = path })
	for i, found := range expansions {
		expansions[i].Apply = func(args any) {
			found.Apply(args)
			args.(*cortex).Atlas = data.FillPath(c.Atlas, found.Coords)
		}
	}
	return expansions, err
}

func (c *cortex) Files() ([]string, error) {
	surfaces, err := bothSides("path", c.Path)
	if err != nil {
		return nil, err
	}
	labels, err := bothSides("atlas", c.Atlas)
	return append(surfaces, labels...), err
}

// Preview is the result itself, since the regions decide the shapes below it.
func (c *cortex) Preview(ctx context.Context, env *engine.Env) (any, error) {
	out, err := c.Run(ctx, env)
	if err != nil {
		return nil, err
	}
	return out, nil
}

func (c *cortex) Run(_ context.Context, env *engine.Env) (*data.Cortex, error) {
	if c.Path == "" {
		env.Note(data.TopicCaveat, "the cortex is a synthetic template, so its regions are not anatomical findings")
		return &data.Cortex{Cortex: *anatomy.Template().Decimate(c.Vertices)}, nil
	}
	paths, err := bothSides("path", c.Path)
	if err != nil {
		return nil, err
	}
	var sides [2]*anatomy.Mesh
	var offset [3]float64
	for side, path := range paths {
		if sides[side], offset, err = anatomy.ReadSurface(path, map[string]float64{"mm": 1e-3, "m": 1}[c.Unit]); err != nil {
			return nil, unreadable("path", engine.Path(path), err, "Give a surface such as FreeSurfer's lh.white.")
		} else if width := sides[side].Width(); width > 0.5 || width < 0.02 {
			return nil, engine.BadArg("unit", "in %s, a hemisphere would be %.3g m long, as if millimetres and metres were mixed up", c.Unit, width).
				Fix(`FreeSurfer and GIFTI surfaces are nearly always in "mm".`)
		}
	}
	whole := anatomy.Join(sides[0], sides[1])
	whole.Offset = offset
	if err := label(whole, c.Atlas); err != nil {
		return nil, err
	}
	return &data.Cortex{Cortex: *whole.Decimate(c.Vertices)}, nil
}

func label(c *anatomy.Cortex, left engine.Path) error {
	paths, err := bothSides("atlas", left)
	for side, path := range paths {
		labels, err := anatomy.ReadLabels(path)
		if err == nil {
			err = c.Label(side, labels)
		}
		if err != nil {
			return unreadable("atlas", engine.Path(path), err, "Give the labels of the same subject and resolution as the surface.")
		}
	}
	return err
}
