package simd

import (
	"math"
	"unsafe"
)

// widePanels is the number of panels that a tile spans with AVX-512.
const widePanels = 4

// wideProduct describes some rows of a product to the kernels of AVX-512. The
// matrices c and a are indexed as Target and Indexed are, and b is in panels.
type wideProduct struct {
	c, a, b             unsafe.Pointer
	cRows, aRows, aCols *int32
	rows, depth         int
	// columns has a bit for each column that is stored.
	columns   uint64
	overwrite bool
}

// multiplyGroups takes group panels at a time, and all rows for each group.
func multiplyGroups[T Float](c []T, cRows []int32, a []T, aRows, aCols []int32, panels []T, cols, group int, mode Mode) {
	if len(aRows) == 0 {
		return
	}
	p := wideProduct{a: unsafe.Pointer(&a[0]), cRows: &cRows[0], aRows: &aRows[0], aCols: &aCols[0], rows: len(aRows), depth: len(aCols), overwrite: bool(mode)}
	panelCols := tileBytes / int(unsafe.Sizeof(T(0)))
	for j := 0; j < cols; {
		left := (cols - j + panelCols - 1) / panelCols
		count := min(group, left)
		if left == widePanels+1 && count == widePanels {
			count-- // a lone panel has too few sums to keep the processor busy
		}
		p.c, p.b, p.columns = unsafe.Pointer(&c[j]), unsafe.Pointer(&panels[j*p.depth]), 1<<min(cols-j, count*panelCols)-1
		if panelCols == PanelCols {
			wideTiles32(&p, count)
		} else {
			wideTiles64(&p, count)
		}
		j += count * panelCols
	}
}

// multiplyWide keeps the order in which overlapping rows add up with AVX2, which
// is panel by panel. For rows that start a panel or more apart, that is from
// the last row to the first.
func (p *Panels) multiplyWide(c Target, a Indexed, mode Mode) {
	gap := int32(math.MaxInt32)
	for i := 1; i < len(c.Rows) && mode == Accumulate && p.cols > PanelCols; i++ {
		gap = min(gap, c.Rows[i]-c.Rows[i-1])
	}
	switch n := len(c.Rows); {
	case int(gap) >= min(p.cols, widePanels*PanelCols):
		multiplyGroups(c.Data, c.Rows, a.Data, a.Rows, a.Cols, p.data, p.cols, widePanels, mode)
	case gap >= PanelCols && n <= blockRows:
		var cRows, aRows [blockRows]int32
		for i := range n {
			cRows[i], aRows[i] = c.Rows[n-1-i], a.Rows[n-1-i]
		}
		multiplyGroups(c.Data, cRows[:n], a.Data, aRows[:n], a.Cols, p.data, p.cols, widePanels, mode)
	default:
		multiplyGroups(c.Data, c.Rows, a.Data, a.Rows, a.Cols, p.data, p.cols, 1, mode)
	}
}

// indexable reports whether offsets within a block of m fit into 32 bits.
func indexable[T Float](m Matrix[T]) bool {
	return m.RowStride >= 0 && m.ColStride >= 0 && max(m.RowStride, m.ColStride) < math.MaxInt32/blockDepth
}

// multiplyBlockWide adds to c a block of a times the packed b. It packs a only
// if its columns lie too far apart for the processor to fetch them ahead.
func multiplyBlockWide[T Float](c, a Matrix[T], packedA, packedB []T) {
	const nearBytes = 512
	_, _ = c.Data[(c.Rows-1)*c.RowStride+c.Cols-1], a.Data[(a.Rows-1)*a.RowStride+(a.Cols-1)*a.ColStride]
	var cRows, aRows [blockRows]int32
	var aCols [blockDepth]int32
	for i := range c.Rows {
		cRows[i], aRows[i] = int32(i*c.RowStride), int32(i*a.RowStride)
	}
	if a.ColStride*int(unsafe.Sizeof(T(0))) > nearBytes {
		pack(packedA, a, tileRows)
		a.Data, a.ColStride = packedA, tileRows
		for i := range c.Rows {
			aRows[i] = int32(i/tileRows*tileRows*a.Cols + i%tileRows)
		}
	}
	for k := range a.Cols {
		aCols[k] = int32(k * a.ColStride)
	}
	multiplyGroups(c.Data, cRows[:c.Rows], a.Data, aRows[:c.Rows], aCols[:a.Cols], packedB, c.Cols, widePanels, Accumulate)
}
