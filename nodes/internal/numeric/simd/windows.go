package simd

// Windows describes a pooling over vectors of some width. Window i holds
// those at starts[i]+members[j], and its result is the i-th vector of y.
type Windows struct {
	starts, members []int32
	width, reach    int
}

// NewWindows takes offsets that are not negative, and at least one of each.
func NewWindows(starts, members []int32, width int) Windows {
	return Windows{starts, members, width, largest(starts) + largest(members) + width}
}

// lanes is the number of values in the least vector of the kernels.
const lanes = 4

// vectorised also stands in for the bounds checks that assembly lacks.
func (w Windows) vectorised(x, y []float32) bool {
	_, _ = x[w.reach-1], y[len(w.starts)*w.width-1]
	return accelerated && w.width%lanes == 0
}

// Max sets y to the largest of each window of x.
func (w Windows) Max(y, x []float32) {
	if w.vectorised(x, y) {
		maxWindows(&w, &y[0], &x[0])
		return
	}
	w.reduce(y, x, Max)
}

// Sum sets y to the sum of each window of x.
func (w Windows) Sum(y, x []float32) {
	if w.vectorised(x, y) {
		sumWindows(&w, &y[0], &x[0])
		return
	}
	w.reduce(y, x, Add)
}

func (w Windows) reduce(y, x []float32, combine func(dst, a, b []float32)) {
	for i, start := range w.starts {
		result := y[i*w.width:][:w.width]
		copy(result, x[start+w.members[0]:])
		for _, member := range w.members[1:] {
			combine(result, result, x[start+member:])
		}
	}
}

// Spread adds the gradient of each window's Sum to all its members.
func (w Windows) Spread(dx, dy []float32) {
	if w.vectorised(dx, dy) {
		spreadWindows(&w, &dy[0], &dx[0])
		return
	}
	for i, start := range w.starts {
		for _, member := range w.members {
			at := dx[start+member:][:w.width]
			Add(at, at, dy[i*w.width:])
		}
	}
}

// Route adds the gradient of each window's Max to the first member that equals it.
func (w Windows) Route(dx, dy, x, y []float32) {
	if w.vectorised(dx, dy) && w.vectorised(x, y) {
		routeWindows(&w, &dy[0], &dx[0], &y[0], &x[0])
		return
	}
	for i, start := range w.starts {
		for lane, most := range y[i*w.width:][:w.width] {
			for _, member := range w.members {
				if at := int(start+member) + lane; x[at] == most {
					dx[at] += dy[i*w.width+lane]
					break
				}
			}
		}
	}
}
