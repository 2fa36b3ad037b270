package source

import (
	"slices"
	"strconv"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/nodes/data"
	"github.com/gyrus/gyrus/nodes/internal/head/anatomy"
	"github.com/gyrus/gyrus/nodes/internal/head/scalp"
	"github.com/gyrus/gyrus/nodes/internal/recording"
	"github.com/gyrus/gyrus/nodes/internal/simulation"
)

type head struct {
	Extent float64 `arg:"extent" default:"0.01" min:"0" max:"0.1" unit:"m" doc:"Radius, along the cortex, of the patch that is active in the middle of a region."`
	Skull  float64 `arg:"skull" default:"0.01" above:"0" unit:"S/m" doc:"Conductivity of the skull. The default differs from that of forward, so that an inverse is not tested on its own model."`
}

// place gives the channels of a scene their positions.
func (h *head) place(s *scene) (err error) {
	if s.sim.ChannelType == recording.EEG && s.sim.Channels.Names != nil {
		for i := range s.Channels {
			channel := &s.Channels[i]
			if channel.Position = scalp.Standard(channel.Name); channel.Position == nil {
				return engine.BadArg("channels", "%q is no site of the 10-05 system, so it has no place on the head", channel.Name).Fix("Name such sites, or give a number of channels.")
			}
		}
	}
	s.body, err = simulation.NewHead(&s.Info, h.Skull)
	return err
}

// middles finds the vertex in the middle of each of some regions of the template.
func middles(regions []string) (vertices []int, err error) {
	cortex := anatomy.Template()
	members := cortex.Members()
	for _, name := range regions {
		at := slices.Index(cortex.Regions, name)
		if at < 0 {
			return nil, engine.BadArg("regions", "the synthetic cortex has no region %q", name).Fix("%s", engine.Suggest(name, cortex.Regions))
		}
		vertices = append(vertices, cortex.Middle(members[at]))
	}
	return vertices, nil
}

type tMap struct {
	Name    string   `arg:"name" doc:"Name of the contrast."`
	Regions []string `arg:"regions,optional" doc:"Regions that are active in it."`
	Peak    float64  `arg:"peak" default:"5" doc:"Expected t in the middle of each region."`
	Width   float64  `arg:"width" default:"0.01" above:"0" max:"0.1" unit:"m" doc:"Standard deviation, along the cortex, of the Gaussian around it."`
}

// tMaps adds independent unit noise, which a subject's runs share.
func (s *scene) tMaps() (*data.Array, error) {
	if len(s.sim.Maps) == 0 {
		return &data.Array{}, nil
	}
	out := &data.Array{Axes: []data.Axis{{Name: "contrast"}, {Name: "vertex"}}, Quantity: "t"}
	for i, m := range s.sim.Maps {
		centres, err := middles(m.Regions)
		if err != nil {
			return nil, engine.Within("t_map["+strconv.Itoa(i)+"]", err)
		} else if s.Data == nil {
			continue
		}
		values := simulation.TMap(centres, m.Peak, m.Width, s.subjectRandom("t_map", m.Name))
		out.Axes[0].Labels, out.Data = append(out.Axes[0].Labels, m.Name), append(out.Data, values...)
	}
	if out.Data != nil {
		out.Axes[1].Labels = anatomy.Template().Names()
	}
	return out, nil
}
