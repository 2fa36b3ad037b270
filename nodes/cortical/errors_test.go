package cortical_test

import (
	"testing"

	"github.com/gyrus/gyrus/nodes/nodetest"
)

func TestMistakesAreNamed(t *testing.T) {
	computed := func(arguments ...string) string {
		return block("forward.x", append(arguments, "input = load.raw", "cortex = cortex.small")...)
	}
	const trans = `trans = "@/head-trans.fif"`
	for want, text := range map[string]string{
		`different channels: it lacks "grad0"`:              block("forward.eeg", `path = "@/eeg-fwd.fif"`) + block("inverse.x", "input = load.raw", "forward = forward.eeg"),
		"labels are for 42 vertices, and the surface has":   block("cortex.x", `path = "@/lh.white"`, `atlas = "@/lh.coarse.annot"`),
		"as if millimetres and metres were mixed up":        block("cortex.x", `path = "@/lh.white"`, `unit = "m"`),
		"radius of 90 m looks like millimetres given as":    computed(trans, "radius = 90"),
		"apart, which looks like millimetres given as":      computed("fiducials = [[0, 90, 0], [-80, 0, 0], [80, 0, 0]]"),
		"turn the head upside down":                         computed("fiducials = [[0, 0.09, 0], [0.08, 0, 0], [-0.08, 0, 0]]"),
		"the inner skull and the outer skull cross":         computed(trans, `bem = ["@/inner_skull.surf", "@/crossing.surf", "@/outer_skin.surf"]`),
		"EEG needs three surfaces":                          computed(trans, `bem = "@/inner_skull.surf"`),
		"nothing aligns the cortex":                         computed(),
		"vertices lie outside the head model's brain":       computed(trans, "radius = 0.05"),
		"for 2 channels and 324 vertices":                   block("forward.x", `path = "@/eeg_xyz.npy"`, "cortex = cortex.small", `names = ["a", "b"]`),
		"a matrix takes its regions from the cortex":        block("forward.x", `path = "@/eeg_xyz.npy"`, `atlas = "@/lh.parts.annot"`),
		"a -fwd.fif has no variables":                       block("forward.x", `path = "@/eeg-fwd.fif"`, `variable = "gain"`),
		"neither a FreeSurfer surface":                      block("cortex.x", `path = "@/lh.parts.annot"`),
		`Did you mean "front-lh"?`:                          block("inverse.x", "input = load.raw", "forward = forward.sphere") + block("regions.x", "input = inverse.x", `regions = "front-l"`),
		"the threshold p = 1e-12 (t = 7.03) leaves no vert": block("simulate.x", "duration = 1", `t_map { name = "none" }`) + block("prior.x", "input = simulate.x.t_maps", "alpha = 1e-12"),
	} {
		nodetest.Fails(t, onHead(text), want)
	}
}
