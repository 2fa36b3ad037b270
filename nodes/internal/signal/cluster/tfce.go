package cluster

import "math"

// tfceStep is the distance, in t, between the levels that are summed.
const tfceStep = 0.2

// enhancer is the scratch memory of enhance: a forest of the points above a
// level, in which a point's score is the sum of the gains up to its root.
type enhancer struct {
	parent, size    []int32
	gain            []float64
	byLevel         [][]int32
	roots, touching []int32
}

// find gives a point's root, and leaves the point directly below it.
func (e *enhancer) find(point int32) int32 {
	parent := e.parent[point]
	if parent == point || e.parent[parent] == parent {
		return parent
	}
	root := e.find(parent)
	e.gain[point] += e.gain[parent]
	e.parent[point] = root
	return root
}

// enhance adds to scores the threshold-free cluster enhancement (Smith and
// Nichols 2009) of the values that have a sign: the sum, over the levels h
// below a value, of h² times the step times the root of its cluster's size.
func (e *enhancer) enhance(scores, t []float64, sign float64, space Space) {
	const highest = 1000 // levels; a t beyond 200 counts as that
	if e.parent == nil {
		e.parent, e.size, e.gain, e.byLevel = make([]int32, len(t)), make([]int32, len(t)), make([]float64, len(t)), make([][]int32, highest+1)
	}
	top := 0
	for point, value := range t {
		if e.parent[point] = -1; sign*value > tfceStep {
			level := int(min(highest, math.Ceil(sign*value/tfceStep)-1))
			e.byLevel[level], top = append(e.byLevel[level], int32(point)), max(top, level)
		}
	}
	e.roots = e.roots[:0]
	for level := top; level > 0; level-- {
		for _, point := range e.byLevel[level] {
			e.add(point, space)
		}
		e.byLevel[level] = e.byLevel[level][:0]
		height, left := float64(level)*tfceStep, e.roots[:0]
		for _, root := range e.roots {
			if e.parent[root] == root {
				e.gain[root] += height * height * tfceStep * math.Sqrt(float64(e.size[root]))
				left = append(left, root)
			}
		}
		e.roots = left
	}
	for point, parent := range e.parent {
		if parent < 0 {
			continue
		}
		root := e.find(int32(point))
		if scores[point] += sign * e.gain[root]; int(root) != point {
			scores[point] += sign * e.gain[point]
		}
	}
}

func (e *enhancer) add(point int32, space Space) {
	e.parent[point], e.size[point], e.gain[point], e.roots = point, 1, 0, append(e.roots, point)
	e.touching = space.around(e.touching[:0], point)
	for _, other := range e.touching {
		if e.parent[other] < 0 {
			continue
		}
		if small, large := e.find(point), e.find(other); small != large {
			if e.size[small] > e.size[large] {
				small, large = large, small
			}
			e.parent[small], e.size[large], e.gain[small] = large, e.size[large]+e.size[small], e.gain[small]-e.gain[large]
		}
	}
}
