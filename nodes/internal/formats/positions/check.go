package positions

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gyrus/gyrus/nodes/internal/head/scalp"
	"github.com/gyrus/gyrus/nodes/internal/recording"
)

// CheckHead warns of positions that fit no head, or that are not where their
// names say, as when a file's axes or angles follow another convention.
func CheckHead(channels []recording.Channel, warn func(string, ...any)) {
	var all [][]float64
	var given, usual []r3.Vec
	for _, c := range channels {
		all = append(all, c.Position)
		if site := scalp.Standard(c.Name); site != nil && len(c.Position) == 3 {
			given, usual = append(given, recording.Vec(c.Position)), append(usual, recording.Vec(site))
		}
	}
	if radius := recording.MeanRadius(all); radius < recording.SmallestHead {
		warn("the sensors lie %.3g m from the head's centre, which fits no head; check the unit of their positions", radius)
	}
	if len(given) < 4 {
		return
	}
	// Without their means, the two sets agree whatever their origins and sizes.
	centre(given)
	centre(usual)
	var both, givenSize, usualSize float64
	for i := range given {
		both, givenSize, usualSize = both+r3.Dot(given[i], usual[i]), givenSize+r3.Norm2(given[i]), usualSize+r3.Norm2(usual[i])
	}
	const leastAgreement = 0.75 // a turn by about 45 degrees
	if both < leastAgreement*math.Sqrt(givenSize*usualSize) {
		warn("the electrodes are not where their names say, as if the cap were turned or mirrored; x must point to the right ear and y to the nose, or the file must list the nasion, LPA and RPA")
	}
}

func centre(points []r3.Vec) {
	var sum r3.Vec
	for _, p := range points {
		sum = r3.Add(sum, p)
	}
	for i, p := range points {
		points[i] = r3.Sub(p, r3.Scale(1/float64(len(points)), sum))
	}
}
