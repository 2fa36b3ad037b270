package simd

import (
	"sync"

	"github.com/gyrus/gyrus/nodes/internal/numeric/sliceops"
)

// Indexed is a matrix whose element (i, j) is Data[Rows[i]+Cols[j]], with
// offsets that are not negative. The patches of a convolution are one, so they
// need never be copied out.
type Indexed struct {
	Data       []float32
	Rows, Cols []int32
}

// T returns the transpose, without copying.
func (m Indexed) T() Indexed { return Indexed{m.Data, m.Cols, m.Rows} }

// Target receives a product: row i starts at Data[Rows[i]]. Rows that overlap
// add up, in an order that depends on the shapes alone.
type Target struct {
	Data []float32
	Rows []int32
}

// Offsets lists 0, stride, 2*stride and so on.
func Offsets(n, stride int) []int32 {
	offsets := make([]int32, n)
	for i := range offsets {
		offsets[i] = int32(i * stride)
	}
	return offsets
}

// Mode says what becomes of the values that a Target holds.
type Mode bool

// The modes.
const (
	Accumulate Mode = false
	Overwrite  Mode = true
)

// PanelCols is the width at whose multiples a product is best divided.
const PanelCols = 16

const (
	mostDepth = 320
	// gatherFrom is the width of b from which it pays to compact a strided a.
	gatherFrom = 64
)

// Panels is the right factor of a product, packed for use with many left ones.
type Panels struct {
	data        []float32
	depth, cols int
}

// Pack replaces the factor, reusing its memory.
func (p *Panels) Pack(b Matrix[float32]) {
	size := (b.Cols + PanelCols - 1) / PanelCols * PanelCols * b.Rows
	p.data, p.depth, p.cols = sliceops.Resize(p.data, size), b.Rows, b.Cols
	packPanels(p.data, b)
}

func packPanels(dst []float32, b Matrix[float32]) {
	whole := b.Cols &^ (PanelCols - 1)
	_ = b.Data[(b.Rows-1)*b.RowStride+(b.Cols-1)*b.ColStride]
	switch {
	case !accelerated || b.ColStride != 1 && b.RowStride != 1:
		whole = 0
	case b.ColStride == 1:
		const band = 16 // rows that are read side by side
		for k := 0; k < b.Rows; k += band {
			for j := 0; j < whole; j += PanelCols {
				copyPanel(&dst[j*b.Rows+k*PanelCols], &b.Data[k*b.RowStride+j], 4*b.RowStride, min(band, b.Rows-k))
			}
		}
	default:
		for j := 0; j < whole; j += PanelCols {
			panel, blocks := dst[j*b.Rows:][:PanelCols*b.Rows], b.Rows/8
			if blocks > 0 {
				transposeEight(&panel[0], &b.Data[j*b.ColStride], 4*b.ColStride, blocks)
				transposeEight(&panel[8], &b.Data[(j+8)*b.ColStride], 4*b.ColStride, blocks)
			}
			for at := 8 * blocks * PanelCols; at < len(panel); at++ {
				panel[at] = b.Data[at/PanelCols+(j+at%PanelCols)*b.ColStride]
			}
		}
	}
	if whole < b.Cols {
		pack(dst[whole*b.Rows:], b.Slice(0, whole, b.Rows, b.Cols-whole).T(), PanelCols)
	}
}

// Multiply puts the product of a and the packed factor into c.
func (p *Panels) Multiply(c Target, a Indexed, mode Mode) {
	checkProduct(c, a, p.depth, p.cols)
	p.multiply(c, a, mode)
}

// checkProduct stands in for the bounds checks that assembly lacks.
func checkProduct(c Target, a Indexed, depth, cols int) {
	if len(a.Cols) != depth || len(c.Rows) != len(a.Rows) ||
		largest(a.Rows)+largest(a.Cols) >= len(a.Data) || largest(c.Rows)+cols > len(c.Data) {
		panic("simd: the shapes of a product do not fit")
	}
}

func largest(offsets []int32) int {
	var a, b, c, d uint32 // so that no comparison waits for the last
	for ; len(offsets) >= 4; offsets = offsets[4:] {
		a, b, c, d = max(a, uint32(offsets[0])), max(b, uint32(offsets[1])), max(c, uint32(offsets[2])), max(d, uint32(offsets[3]))
	}
	for _, offset := range offsets {
		a = max(a, uint32(offset))
	}
	return int(max(a, b, c, d))
}

var (
	edgeRows    = Offsets(tileRows, PanelCols)
	compactCols = Offsets(mostDepth, tileRows)
)

func (p *Panels) multiply(c Target, a Indexed, mode Mode) {
	if wide {
		p.multiplyWide(c, a, mode)
		return
	}
	whole := len(a.Rows) / tileRows * tileRows
	for j := 0; j < p.cols; j += PanelCols {
		panel, cols, first := p.data[j*p.depth:], min(PanelCols, p.cols-j), 0
		if cols == PanelCols && whole > 0 {
			multiplyPanel(Target{c.Data[j:], c.Rows[:whole]}, Indexed{a.Data, a.Rows[:whole], a.Cols}, panel, mode)
			first = whole
		} else if accelerated && (cols == 4 || cols == 8) && whole > 0 {
			narrowTiles(&c.Data[j], &c.Rows[0], &a.Data[0], &a.Rows[0], &a.Cols[0], &panel[0], len(a.Cols), whole/tileRows, cols, bool(mode))
			first = whole
		}
		for i := first; i < len(a.Rows); i += tileRows {
			var edge [tileRows * PanelCols]float32
			var padded [tileRows]int32
			rows := copy(padded[:], a.Rows[i:])
			multiplyPanel(Target{edge[:], edgeRows}, Indexed{a.Data, padded[:], a.Cols}, panel, Overwrite)
			for row, offset := range c.Rows[i : i+rows] {
				if dst, src := c.Data[int(offset)+j:][:cols], edge[row*PanelCols:][:cols]; mode == Overwrite {
					copy(dst, src)
				} else {
					Add(dst, src, dst)
				}
			}
		}
	}
}

// multiplyPanel takes whole tiles of rows, and one panel.
func multiplyPanel(c Target, a Indexed, panel []float32, mode Mode) {
	if vectorized {
		indexedTiles(&c.Data[0], &c.Rows[0], &a.Data[0], &a.Rows[0], &a.Cols[0], &panel[0], len(a.Cols), len(a.Rows)/tileRows, bool(mode))
		return
	}
	for i, offset := range a.Rows {
		row, dst := a.Data[offset:], c.Data[c.Rows[i]:][:PanelCols]
		if mode == Overwrite {
			clear(dst)
		}
		for j := 0; j < PanelCols; j += 8 {
			var s0, s1, s2, s3, s4, s5, s6, s7 float32
			for k, col := range a.Cols {
				x, y := row[col], (*[8]float32)(panel[k*PanelCols+j:])
				s0, s1, s2, s3 = s0+x*y[0], s1+x*y[1], s2+x*y[2], s3+x*y[3]
				s4, s5, s6, s7 = s4+x*y[4], s5+x*y[5], s6+x*y[6], s7+x*y[7]
			}
			for col, sum := range [8]float32{s0, s1, s2, s3, s4, s5, s6, s7} {
				dst[j+col] += sum
			}
		}
	}
}

type productScratch struct {
	panels  Panels
	compact [blockRows * mostDepth]float32
	rows    [blockRows]int32
}

var productScratches = sync.Pool{New: func() any { return new(productScratch) }}

// Product puts the product of a and b into c, on one core. As with Gemm, an
// element's value does not depend on the rows and columns around it.
func Product(c Target, a Indexed, b Matrix[float32], mode Mode) {
	checkProduct(c, a, b.Rows, b.Cols)
	scratch := productScratches.Get().(*productScratch)
	defer productScratches.Put(scratch)
	blocks := (b.Rows + mostDepth - 1) / mostDepth
	step := min(mostDepth, ((b.Rows+blocks-1)/blocks+7)&^7)
	strided := b.Cols >= gatherFrom && b.Rows > 1 && a.Cols[1]-a.Cols[0] >= PanelCols
	for j := 0; j < b.Cols; j += blockCols {
		for k := 0; k < b.Rows; k += step {
			depth := min(step, b.Rows-k)
			scratch.panels.Pack(b.Slice(k, j, depth, min(blockCols, b.Cols-j)))
			for i := 0; i < len(a.Rows); i += blockRows {
				end := min(i+blockRows, len(a.Rows))
				block := Indexed{a.Data, a.Rows[i:end], a.Cols[k : k+depth]}
				if strided {
					block = scratch.gather(block)
				}
				scratch.panels.multiply(Target{c.Data[j:], c.Rows[i:end]}, block, mode && k == 0)
			}
		}
	}
}

// gather copies a block whose columns lie far apart, tile by tile.
func (s *productScratch) gather(a Indexed) Indexed {
	depth := len(a.Cols)
	for i := 0; i < len(a.Rows); i += tileRows {
		rows, tile := a.Rows[i:min(i+tileRows, len(a.Rows))], s.compact[i*depth:][:tileRows*depth]
		adjacent := accelerated && len(rows) == tileRows
		for row, offset := range rows {
			s.rows[i+row], adjacent = int32(i*depth+row), adjacent && offset == rows[0]+int32(row)
		}
		if adjacent {
			gatherSix(&tile[0], &a.Data[rows[0]], &a.Cols[0], depth)
			continue
		}
		for row, offset := range rows {
			for k, col := range a.Cols {
				tile[k*tileRows+row] = a.Data[offset+col]
			}
		}
	}
	return Indexed{s.compact[:], s.rows[:len(a.Rows)], compactCols[:depth]}
}
