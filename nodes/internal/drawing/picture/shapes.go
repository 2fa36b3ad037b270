package picture

import (
	"math"
	"math/rand/v2"
)

// Shapes tells, for each shape that Draw knows, whether it covers a point. It
// reaches about 1 from the origin, and y runs down.
var Shapes = map[string]func(x, y float64) bool{
	"circle":   func(x, y float64) bool { return math.Hypot(x, y) < 0.9 },
	"square":   func(x, y float64) bool { return max(math.Abs(x), math.Abs(y)) < 0.85 },
	"triangle": func(x, y float64) bool { return y < 0.8 && math.Abs(x) < (y+1)*0.58 },
	"cross": func(x, y float64) bool {
		return min(math.Abs(x), math.Abs(y)) < 0.27 && max(math.Abs(x), math.Abs(y)) < 1
	},
	"ring":     func(x, y float64) bool { return math.Abs(math.Hypot(x, y)-0.8) < 0.2 },
	"diamond":  func(x, y float64) bool { return math.Abs(x)/0.65+math.Abs(y) < 1.05 },
	"stripes":  func(x, y float64) bool { return max(math.Abs(x), math.Abs(y)) < 1 && math.Abs(math.Abs(y)-0.4) > 0.2 },
	"crescent": func(x, y float64) bool { return math.Hypot(x, y) < 1 && math.Hypot(x-0.55, y) > 0.8 },
}

// Colors are the named colours of shapes.
var Colors = map[string][3]float64{
	"red": {0.9, 0.2, 0.2}, "green": {0.2, 0.8, 0.3}, "blue": {0.3, 0.4, 1}, "yellow": {0.95, 0.85, 0.2}, "white": {0.95, 0.95, 0.95},
}

// Draw fills size x size pixels with a shape on a dark ground. Its place, size
// and tilt vary at random, and so does its colour unless that is named.
func Draw(dst []float32, size int, shape, colour string, random *rand.Rand) {
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	covers, radius, centreX, centreY := Shapes[shape], between(0.28, 0.36), between(0.44, 0.56), between(0.44, 0.56)
	sin, cos := math.Sincos(between(-0.15, 0.15))
	ink, named := Colors[colour]
	if !named {
		ink = [3]float64{between(0.5, 1), between(0.5, 1), between(0.5, 1)}
	}
	const ground, fine = 0.1, 3 // a pixel is sampled fine x fine times
	for at := range size * size {
		covered := 0.0
		for sample := range fine * fine {
			x := ((float64(at%size*fine+sample%fine)+0.5)/float64(size*fine) - centreX) / radius
			y := ((float64(at/size*fine+sample/fine)+0.5)/float64(size*fine) - centreY) / radius
			if covers(cos*x+sin*y, cos*y-sin*x) {
				covered += 1.0 / (fine * fine)
			}
		}
		for channel, level := range ink {
			dst[3*at+channel] = float32(ground + covered*(level-ground))
		}
	}
}
