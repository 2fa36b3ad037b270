package cluster

import "math"

// Delaunay lists the neighbours of points in a plane. Two are joined if some
// circle through both holds no other, so that the result does not depend on
// their order. Points in one place, as a pair of gradiometers, are joined too.
func Delaunay(points [][2]float64) [][]int32 {
	const samePlace, slack = 0.005, 1e-9
	near := func(a, b [2]float64) bool { return math.Hypot(a[0]-b[0], a[1]-b[1]) < samePlace }
	neighbours := make([][]int32, len(points))
	for i, a := range points {
		for j, b := range points[:i] {
			var widest [2]float64 // the angles under which the pair is seen from each side
			for k := 0; k < len(points) && !near(a, b) && widest[0]+widest[1] <= math.Pi+slack; k++ {
				if p := points[k]; !near(p, a) && !near(p, b) {
					ax, ay, bx, by := a[0]-p[0], a[1]-p[1], b[0]-p[0], b[1]-p[1]
					angle := math.Atan2(ax*by-ay*bx, ax*bx+ay*by)
					if math.Abs(angle) > math.Pi-slack { // it lies between them
						widest = [2]float64{math.Pi, math.Pi}
					}
					widest[0], widest[1] = max(widest[0], angle), max(widest[1], -angle)
				}
			}
			if widest[0]+widest[1] <= math.Pi+slack {
				neighbours[i], neighbours[j] = append(neighbours[i], int32(j)), append(neighbours[j], int32(i))
			}
		}
	}
	return neighbours
}

// Chain makes each of n positions the neighbour of the next.
func Chain(n int) [][]int32 {
	neighbours := make([][]int32, n)
	for i := 1; i < n; i++ {
		neighbours[i], neighbours[i-1] = append(neighbours[i], int32(i-1)), append(neighbours[i-1], int32(i))
	}
	return neighbours
}

// Space lists, for each axis of an array, the neighbours of each position.
// Two points touch if they differ along one axis, and are neighbours there.
type Space [][][]int32

// around appends the points that touch one.
func (s Space) around(dst []int32, point int32) []int32 {
	rest, stride := uint32(point), int32(1)
	for axis := len(s) - 1; axis >= 0; axis-- {
		length := uint32(len(s[axis]))
		position := int32(rest % length)
		for _, other := range s[axis][position] {
			dst = append(dst, point+(other-position)*stride)
		}
		rest, stride = rest/length, stride*int32(length)
	}
	return dst
}

// Connected shows visit each set of touching points that have one mark other
// than 0, and clears the marks. The set is valid during the call.
func (s Space) Connected(marks []int8, visit func(points []int32)) {
	var found, touching []int32
	for first, mark := range marks {
		if mark == 0 {
			continue
		}
		found, marks[first] = append(found[:0], int32(first)), 0
		for next := 0; next < len(found); next++ {
			touching = s.around(touching[:0], found[next])
			for _, point := range touching {
				if marks[point] == mark {
					found, marks[point] = append(found, point), 0
				}
			}
		}
		visit(found)
	}
}
