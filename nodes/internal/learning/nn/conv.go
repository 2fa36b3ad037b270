package nn

import "github.com/gyrus/gyrus/nodes/internal/numeric/simd"

// window is a kernel that slides over rows and columns, which index its pairs.
type window struct {
	kernel, stride [2]int
	// before and after count the zeros around the input.
	before, after [2]int
}

func (w window) padded(in Shape) Shape {
	return Shape{in.Rows + w.before[0] + w.after[0], in.Cols + w.before[1] + w.after[1], in.Maps}
}

func (w window) output(in Shape, maps int) Shape {
	in = w.padded(in)
	return Shape{(in.Rows-w.kernel[0])/w.stride[0] + 1, (in.Cols-w.kernel[1])/w.stride[1] + 1, maps}
}

// pad surrounds each sample with the window's zeros.
func (g *graph) pad(x value, w window) value {
	outer := w.padded(x.Shape)
	if outer == x.Shape {
		return x
	}
	return g.apply(outer,
		func(p *pass) { g.copyInner(p.out, p.in[0], outer, x.Shape, w.before, true) },
		func(p *pass) { g.copyInner(p.dOut, p.dIn[0], outer, x.Shape, w.before, false) }, x)
}

// crop undoes pad.
func (g *graph) crop(x value, inner Shape, before [2]int) value {
	if inner == x.Shape {
		return x
	}
	return g.apply(inner,
		func(p *pass) { g.copyInner(p.in[0], p.out, x.Shape, inner, before, false) },
		func(p *pass) {
			clear(p.dIn[0])
			g.copyInner(p.dIn[0], p.dOut, x.Shape, inner, before, true)
		}, x)
}

func (g *graph) copyInner(outerData, innerData []float32, outer, inner Shape, before [2]int, outward bool) {
	width := inner.Cols * inner.Maps
	g.eachSample(inner.Size(), func(_, sample int) {
		for row := range inner.Rows {
			a := outerData[sample*outer.Size()+outer.at(row+before[0], before[1]):][:width]
			b := innerData[sample*inner.Size()+row*width:][:width]
			if outward {
				copy(a, b)
			} else {
				copy(b, a)
			}
		}
	})
}

// patches sees an image as a matrix with a row for each place of a window, and
// links it to an array with a row of filters for each place. A convolution
// gathers from the image, and its transpose scatters to it.
type patches struct {
	image           Shape
	places, filters int
	// rows and cols index the image, and the others the filtered array.
	rows, cols, filteredRows, filteredCols []int32
	// run is the length of the stretches of a patch that are contiguous.
	run      int
	gradient weightGradient
}

func (g *graph) newPatches(image Shape, kernel, stride [2]int, filters int) *patches {
	grid := window{kernel: kernel, stride: stride}.output(image, filters)
	p := &patches{image: image, places: grid.Rows * grid.Cols, filters: filters, run: kernel[1] * image.Maps}
	for place := range g.capacity * p.places {
		p.rows = append(p.rows, int32(place/p.places*image.Size()+image.at(place%p.places/grid.Cols*stride[0], place%grid.Cols*stride[1])))
	}
	for at := range kernel[0] * p.run {
		p.cols = append(p.cols, int32(image.at(at/p.run, 0)+at%p.run))
	}
	if kernel[1] == image.Cols {
		p.run = len(p.cols)
	}
	p.gradient.rows = simd.Offsets(len(p.cols), filters)
	p.filteredRows, p.filteredCols = simd.Offsets(len(p.rows), filters), simd.Offsets(filters, 1)
	return p
}

func (p *patches) matrix(g *graph, image []float32) simd.Indexed {
	return simd.Indexed{Data: image, Rows: p.rows[:g.batch*p.places], Cols: p.cols}
}

// gather adds shift, a pattern of maps, unless that is empty.
func (p *patches) gather(g *graph, filtered, image, weights, shift []float32) {
	target := simd.Target{Data: filtered, Rows: p.filteredRows[:g.batch*p.places]}
	g.product(target, p.matrix(g, image), simd.Dense(weights, len(p.cols), p.filters), func(from, to int) {
		for at := from * p.filters; at < to*p.filters && len(shift) > 0; at += len(shift) {
			simd.Add(filtered[at:min(at+len(shift), to*p.filters)], filtered[at:], shift)
		}
	})
}

func (p *patches) scatter(g *graph, image, filtered, weights []float32) {
	transposed := simd.Dense(weights, len(p.cols), p.filters).T()
	rows := func(from, to int) simd.Indexed {
		return simd.Indexed{Data: filtered, Rows: p.filteredRows[from*p.places : to*p.places], Cols: p.filteredCols}
	}
	if size := p.image.Size(); p.run == len(p.cols) && p.places*p.run == size && int(p.rows[p.places-1]) == size-p.run {
		// The patches tile the image.
		g.product(simd.Target{Data: image, Rows: p.rows[:g.batch*p.places]}, rows(0, g.batch), transposed, nil)
		return
	}
	const leastRows = 512 // to be worth packing the weights for
	g.ranges(g.batch, ceilDiv(leastRows, p.places), func(_, from, to int) {
		clear(image[from*p.image.Size() : to*p.image.Size()])
		for at := 0; at < len(p.cols); at += p.run {
			target := simd.Target{Data: image[p.cols[at]:], Rows: p.rows[from*p.places : to*p.places]}
			simd.Product(target, rows(from, to), transposed.Slice(0, at, p.filters, p.run), simd.Accumulate)
		}
	})
}

func (p *patches) weightGradient(g *graph, dst, image, filtered []float32) {
	p.gradient.compute(g, dst, p.matrix(g, image), simd.Dense(filtered, g.batch*p.places, p.filters))
}

// conv correlates x with weights of kernel rows x columns x maps x filters. It may
// add a bias, which spares affine's passes over the result.
func (g *graph) conv(x, weights value, w window, bias ...value) value {
	out := w.output(x.Shape, weights.Size()/(w.kernel[0]*w.kernel[1]*x.Maps))
	x = g.pad(x, w)
	patches, maps := g.newPatches(x.Shape, w.kernel, w.stride, out.Maps), newPerMap(out.Maps)
	var shift []float32
	if len(bias) > 0 {
		shift = maps.pattern()
	}
	return g.apply(out, func(p *pass) {
		if shift != nil {
			copy(shift, p.in[2])
			maps.repeat(shift)
		}
		patches.gather(g, p.out, p.in[0], p.in[1], shift)
	}, func(p *pass) {
		if shift != nil && p.dIn[2] != nil {
			sums, _ := maps.sum(g, len(p.dOut), func(from, _ int, sum, _, _ []float32) { simd.Add(sum, sum, p.dOut[from:]) })
			narrow(p.dIn[2], sums)
		}
		if p.dIn[1] != nil {
			patches.weightGradient(g, p.dIn[1], p.in[0], p.dOut)
		}
		if p.dIn[0] != nil {
			patches.scatter(g, p.dIn[0], p.dOut, p.in[1])
		}
	}, append([]value{x, weights}, bias...)...)
}

var unit = [2]int{1, 1}

// dense multiplies all values of a sample with weights of inputs x units.
func (g *graph) dense(x, weights value) value {
	x.Shape = flat(x.Size())
	return g.conv(x, weights, window{kernel: unit, stride: unit})
}

// transposedConv is the transpose of the conv that takes out to x. Its weights
// are kernel rows x columns x filters x maps.
func (g *graph) transposedConv(x, weights value, w window, out Shape) value {
	padded := w.padded(out)
	patches := g.newPatches(padded, w.kernel, w.stride, x.Maps)
	return g.crop(g.apply(padded, func(p *pass) { patches.scatter(g, p.out, p.in[0], p.in[1]) }, func(p *pass) {
		if p.dIn[1] != nil {
			patches.weightGradient(g, p.dIn[1], p.dOut, p.in[0])
		}
		if p.dIn[0] != nil {
			patches.gather(g, p.dIn[0], p.dOut, p.in[1], nil)
		}
	}, x, weights), out, w.before)
}
