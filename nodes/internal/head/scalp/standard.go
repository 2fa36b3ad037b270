// Package scalp places electrodes on a sphere and interpolates between them.
package scalp

import (
	"math"
	"regexp"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// HeadRadius is that of the sphere on which Standard positions lie, in metres.
const HeadRadius = 0.095

var (
	// rows are 5 % apart, from the nasion to the inion.
	rows         = []string{"n", "nfp", "fp", "afp", "af", "aff", "f", "ffc", "fc", "fcc", "c", "ccp", "cp", "cpp", "p", "ppo", "po", "poo", "o", "oi", "i"}
	temporalRows = map[string]string{"fft": "ffc", "ft": "fc", "ftt": "fcc", "t": "c", "ttp": "ccp", "tp": "cp", "tpp": "cpp"}
	nearestSites = map[string]string{"a1": "t9", "a2": "t10", "m1": "tp9", "m2": "tp10"}
	sitePattern  = regexp.MustCompile(`^([a-y]+)(z|10|[1-9])(h?)$`)
)

// fivePercent is a step along a half circle.
const fivePercent = math.Pi / 20

// Standard gives the position of a site of the 10-05 system (Oostenveld and
// Praamstra 2001), or nil. The equator runs through Nz, T9, Iz and T10.
func Standard(name string) []float64 {
	site := recording.SiteOf(name)
	if nearest, ok := nearestSites[site]; ok {
		site = nearest
	}
	parts := sitePattern.FindStringSubmatch(site)
	if parts == nil {
		return nil
	}
	if central, ok := temporalRows[parts[1]]; ok {
		parts[1] = central
	}
	row := slices.Index(rows, parts[1])
	number, _ := strconv.Atoi(parts[2]) // 0 on the midline
	steps := number + number%2 - len(parts[3])
	atPole := row < 3 || row > 17
	if row < 0 || steps < 0 || atPole && steps > 2 {
		return nil
	}
	var at r3.Vec
	switch {
	case row < 3:
		at = direction(steps, row)
	case row > 17:
		at = direction(20-steps, 20-row)
	case steps >= 8:
		at = direction(row, 10-steps)
	default:
		at = alongContour(direction(0, row), direction(row, 2), float64(steps)/8)
	}
	if number%2 == 1 {
		at.X = -at.X
	}
	return []float64{HeadRadius * at.X, HeadRadius * at.Y, HeadRadius * at.Z}
}

// direction takes steps from the nose toward the right ear, and then upward.
func direction(around, up int) r3.Vec {
	sinAround, cosAround := math.Sincos(float64(around) * fivePercent)
	sinUp, cosUp := math.Sincos(float64(up) * fivePercent)
	return r3.Vec{X: cosUp * sinAround, Y: cosUp * cosAround, Z: sinUp}
}

// alongContour goes a share of the way from the midline to the side, on the
// circle through both and the side's mirror image.
func alongContour(middle, side r3.Vec, share float64) r3.Vec {
	normal := r3.Unit(r3.Cross(r3.Sub(side, middle), r3.Vec{X: 1}))
	centre := r3.Scale(r3.Dot(normal, middle), normal)
	from, to := r3.Sub(middle, centre), r3.Sub(side, centre)
	return r3.Add(centre, r3.Rotate(from, share*math.Acos(r3.Cos(from, to)), r3.Cross(from, to)))
}

// Locate gives the channels' positions. If none has one, electrodes take the
// standard ones; the two are never mixed, since their frames may differ.
func Locate(channels []recording.Channel) [][]float64 {
	own := slices.ContainsFunc(channels, func(c recording.Channel) bool { return len(c.Position) == 3 })
	positions := make([][]float64, len(channels))
	for i, channel := range channels {
		if !own {
			positions[i] = Standard(channel.Name)
		} else if len(channel.Position) == 3 {
			positions[i] = channel.Position
		}
	}
	return positions
}
