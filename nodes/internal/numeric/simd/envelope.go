package simd

import "github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"

// The kernels here and in envelope_spline.go serve empirical mode
// decomposition. Only float32 has vector forms. None fuses a multiplication
// with an addition, which the conversions in the twins forbid the compiler too,
// so all forms give the same bytes.

// Envelope is a cubic spline through the maxima of a series, or its minima.
type Envelope[T Float] struct {
	// At and Y are the knots. At counts half samples, since the centre of a
	// plateau may lie between two.
	At []int32
	Y  []T
	// From a knot to the next, the curve is Y + Bt + Ct² + Dt³, t half samples on.
	B, C, D []T
	// starts has a bit for each sample that is the first of a new piece.
	starts []uint8
}

// overrun is how far kernels read and write past the last knot, in place of
// ending with single steps.
const overrun = 16

func padded[T any](old []T, n int) []T { return sliceops.Resize(old, n+overrun)[:n] }

// envelopeCursor shows an Envelope to the kernels. They move knot along.
type envelopeCursor struct {
	at         *int32
	y, b, c, d *float32
	starts     *uint8
	knot       int
}

func cursorAt(e *Envelope[float32], knot int) envelopeCursor {
	return envelopeCursor{&e.At[0], &e.Y[0], &e.B[0], &e.C[0], &e.D[0], &e.starts[0], knot}
}

// markTables answer questions about a byte of Envelope.starts.
//
//nolint:unused // the assembly reads them
type markTables struct {
	// These count the set bits up to and including each of 16 positions, with
	// the byte as the first eight and as the second.
	countsIfFirst, countsIfSecond [256][16]int32
	// positions lists the set bits.
	positions [256][8]int32
}

// marks is on the heap, where its rows start on cache lines.
//
//nolint:unused // the assembly reads it
var marks = func() *markTables {
	tables := new(markTables)
	for bits := range 256 {
		var count int32
		for i := range int32(16) {
			if bits>>i&1 != 0 {
				tables.positions[bits][count] = i
				count++
			}
			tables.countsIfFirst[bits][i] = count
		}
		copy(tables.countsIfSecond[bits][8:], tables.countsIfFirst[bits][:])
	}
	return tables
}()

// FindExtrema sets the knots of both envelopes: the slope reversals, with a
// plateau counting once at its centre, and both ends.
func FindExtrema[T Float](upper, lower *Envelope[T], x []T) {
	steps, stretch := len(x)-1, len(x)
	single, fast := any(&x[0]).(*float32)
	if fast = fast && vectorized; fast {
		stretch = 8
	}
	upper.begin(x)
	lower.begin(x)
	scan := extremaScan{maxima: 1, minima: 1}
	for i := 0; i < steps; i += stretch {
		if fast && i > 0 && scan.flat == 0 {
			above, below := cursorAt(any(upper).(*Envelope[float32]), scan.maxima), cursorAt(any(lower).(*Envelope[float32]), scan.minima)
			i = strictExtrema(&above, &below, single, i, steps)
			scan = extremaScan{maxima: above.knot, minima: below.knot, rose: one(x[i] > x[i-1]), fell: one(x[i] < x[i-1])}
		}
		scan = scanExtrema(scan, upper, lower, x[:min(i+stretch, steps)+1], i)
	}
	upper.end(x, scan.maxima)
	lower.end(x, scan.minima)
}

// extremaScan is how far a search for extrema has come.
type extremaScan struct {
	maxima, minima int
	// Rose or fell is 1 if the last step that was not flat did, flat steps ago.
	rose, fell, flat int
}

// scanExtrema goes on from a sample to the end of x. It writes every sample as
// the next knot and keeps those that are, since no branch could predict which.
func scanExtrema[T Float](s extremaScan, upper, lower *Envelope[T], x []T, from int) extremaScan {
	maxima, minima, rose, fell, flat := s.maxima, s.minima, s.rose, s.fell, s.flat
	for i := from; i < len(x)-1; i++ {
		up, down := one(x[i+1] > x[i]), one(x[i] > x[i+1])
		if up|down == 0 {
			flat++
			continue
		}
		upper.At[maxima], upper.Y[maxima] = int32(2*i-flat), x[i]
		lower.At[minima], lower.Y[minima] = int32(2*i-flat), x[i]
		maxima, minima = maxima+rose&down, minima+fell&up
		rose, fell, flat = up, down, 0
	}
	upper.markStarts(s.maxima, maxima)
	lower.markStarts(s.minima, minima)
	return extremaScan{maxima, minima, rose, fell, flat}
}

func one(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// begin makes room for the most knots that x can have, and sets the first.
func (e *Envelope[T]) begin(x []T) {
	most := len(x)/2 + 2
	e.At, e.Y, e.B, e.C, e.D = padded(e.At, most), padded(e.Y, most), padded(e.B, most), padded(e.C, most), padded(e.D, most)
	e.starts = sliceops.Resize(e.starts, len(x)/8+1)
	clear(e.starts)
	e.At[0], e.Y[0] = 0, x[0]
}

// end sets the last knot, and gives back the room after it.
func (e *Envelope[T]) end(x []T, last int) {
	n := last + 1
	e.At, e.Y, e.B, e.C, e.D = e.At[:n], e.Y[:n], e.B[:n], e.C[:n], e.D[:n]
	e.At[last], e.Y[last] = int32(2*(len(x)-1)), x[len(x)-1]
	e.markStarts(last, n)
}

func (e *Envelope[T]) markStarts(from, to int) {
	for _, at := range e.At[from:to] {
		sample := (uint32(at) + 1) / 2
		e.starts[sample/8] |= 1 << (sample % 8)
	}
}

// SubtractMean takes the mean of its two envelopes from x.
func SubtractMean[T Float](x []T, upper, lower *Envelope[T]) {
	_, _ = upper.starts[len(x)/8], lower.starts[len(x)/8]
	done, high, low := 0, 0, 0
	if single, ok := any(&x[0]).(*float32); ok && vectorized && len(x) >= 16 {
		above, below := cursorAt(any(upper).(*Envelope[float32]), 0), cursorAt(any(lower).(*Envelope[float32]), 0)
		done = len(x) &^ 15
		subtractEnvelopes(&above, &below, single, done)
		high, low = above.knot, below.knot
	}
	var tops, bottoms [256]T
	for ; done < len(x); done += len(tops) {
		part := x[done:min(done+len(tops), len(x))]
		high, low = upper.evaluate(tops[:len(part)], done, high), lower.evaluate(bottoms[:len(part)], done, low)
		for i := range part {
			part[i] -= T((tops[i] + bottoms[i]) * 0.5) //nolint:unconvert // it forbids fusing
		}
	}
}

// evaluate fills dst from a sample on. It takes the knot of the piece before
// that sample, and returns that of the last piece.
func (e *Envelope[T]) evaluate(dst []T, from, knot int) int {
	at, starts := e.At, e.starts
	y, b, c, d := e.Y[:len(at)], e.B[:len(at)], e.C[:len(at)], e.D[:len(at)]
	for i := range dst {
		sample := uint(from + i)
		knot += int(starts[sample/8] >> (sample % 8) & 1)
		t := T(int32(2*sample) - at[knot])
		dst[i] = y[knot] + T(t*(b[knot]+T(t*(c[knot]+T(t*d[knot]))))) //nolint:unconvert // it forbids fusing
	}
	return knot
}
