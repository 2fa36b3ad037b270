package simd

import (
	"sync"
	"unsafe"
)

// Float is a type that Gemm works on.
type Float interface{ float32 | float64 }

// Matrix is a strided view: element (i, j) is Data[i*RowStride+j*ColStride].
type Matrix[T Float] struct {
	Data                 []T
	Rows, Cols           int
	RowStride, ColStride int
}

// Dense views data as a matrix stored by rows.
func Dense[T Float](data []T, rows, cols int) Matrix[T] {
	return Matrix[T]{data[:rows*cols], rows, cols, cols, 1}
}

// T returns the transpose, without copying.
func (m Matrix[T]) T() Matrix[T] { return Matrix[T]{m.Data, m.Cols, m.Rows, m.ColStride, m.RowStride} }

// Slice views rows x cols elements from (i, j) on.
func (m Matrix[T]) Slice(i, j, rows, cols int) Matrix[T] {
	return Matrix[T]{m.Data[i*m.RowStride+j*m.ColStride:], rows, cols, m.RowStride, m.ColStride}
}

// The blocking of Goto and van de Geijn (2008): a tile of C lives in
// registers, a panel of B in the L1 cache and a block of A in L2.
const (
	tileRows   = 6
	tileBytes  = 64 // of one row of a tile
	blockDepth = 256
	blockRows  = 24 * tileRows
	blockCols  = 1024
)

type packing [(blockRows + blockCols) * blockDepth]float64

var packings = sync.Pool{New: func() any { return new(packing) }}

// Gemm adds the product of a and b to c, whose ColStride must be 1. It uses
// one core. An element's value does not depend on the rows and columns around
// it, so a product may be split among cores without changing its result.
func Gemm[T Float](c, a, b Matrix[T]) {
	if a.Cols != b.Rows || c.Rows != a.Rows || c.Cols != b.Cols || c.ColStride != 1 {
		panic("simd: the shapes of a product do not fit")
	}
	scratch := packings.Get().(*packing)
	defer packings.Put(scratch)
	buffer := unsafe.Slice((*T)(unsafe.Pointer(scratch)), len(scratch))
	packedA, packedB := buffer[:blockRows*blockDepth], buffer[blockRows*blockDepth:]
	tileCols := tileBytes / int(unsafe.Sizeof(T(0)))
	for j := 0; j < c.Cols; j += blockCols {
		cols := min(blockCols, c.Cols-j)
		for k := 0; k < a.Cols; k += blockDepth {
			depth := min(blockDepth, a.Cols-k)
			packRight(packedB, b.Slice(k, j, depth, cols), tileCols)
			for i := 0; i < c.Rows; i += blockRows {
				rows := min(blockRows, c.Rows-i)
				if wide && indexable(a) && indexable(c) {
					multiplyBlockWide(c.Slice(i, j, rows, cols), a.Slice(i, k, rows, depth), packedA, packedB)
					continue
				}
				pack(packedA, a.Slice(i, k, rows, depth), tileRows)
				multiplyPacked(c.Slice(i, j, rows, cols), packedA, packedB, depth, tileCols)
			}
		}
	}
}

// packRight stores a block of b in panels. Packing only moves bytes, so a double
// that lies beside its row's others passes for two singles.
func packRight[T Float](dst []T, b Matrix[T], tileCols int) {
	parts := int(unsafe.Sizeof(T(0)) / 4)
	if parts > 1 && (b.ColStride != 1 || !accelerated) {
		pack(dst, b.T(), tileCols)
		return
	}
	singles := func(values []T) []float32 {
		return unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(values))), parts*len(values))
	}
	packPanels(singles(dst), Matrix[float32]{singles(b.Data), b.Rows, parts * b.Cols, parts * b.RowStride, b.ColStride})
}

// pack stores m in panels of width rows, each by columns and padded with zeros.
func pack[T Float](dst []T, m Matrix[T], width int) {
	for first := 0; first < m.Rows; first += width {
		panel, rows := dst[first*m.Cols:][:width*m.Cols], min(width, m.Rows-first)
		if rows < width {
			clear(panel)
		}
		if m.RowStride == 1 && rows == width && width <= 8 {
			copyNarrow(panel, m.Slice(first, 0, rows, m.Cols))
			continue
		}
		if m.RowStride == 1 {
			for k := range m.Cols {
				copy(panel[k*width:][:rows], m.Data[first+k*m.ColStride:])
			}
			continue
		}
		if m.ColStride == 1 && rows == tileRows && width == tileRows {
			interleaveSix(panel, m.Slice(first, 0, rows, m.Cols))
			continue
		}
		if m.ColStride == 1 && rows == 8 && width == 8 {
			interleaveEight(panel, m.Slice(first, 0, rows, m.Cols))
			continue
		}
		for i := range rows {
			row := m.Data[(first+i)*m.RowStride:]
			for k := range m.Cols {
				panel[k*width+i] = row[k*m.ColStride]
			}
		}
	}
}

// copyNarrow packs columns of 6 or 8 values, which are too short for copy to pay.
func copyNarrow[T Float](dst []T, m Matrix[T]) {
	for k := range m.Cols {
		to, from := (*[6]T)(dst[k*m.Rows:]), (*[6]T)(m.Data[k*m.ColStride:])
		to[0], to[1], to[2], to[3], to[4], to[5] = from[0], from[1], from[2], from[3], from[4], from[5]
		if m.Rows == 8 {
			*(*[2]T)(dst[8*k+6:]) = [2]T(m.Data[k*m.ColStride+6:])
		}
	}
}

func interleaveEight[T Float](dst []T, m Matrix[T]) {
	for half := 0; half < 8; half += 4 {
		row := func(i int) []T { return m.Data[(half+i)*m.RowStride:][:m.Cols] }
		r0, r1, r2, r3 := row(0), row(1), row(2), row(3)
		for k := range r0 {
			at := (*[4]T)(dst[8*k+half:])
			at[0], at[1], at[2], at[3] = r0[k], r1[k], r2[k], r3[k]
		}
	}
}

func interleaveSix[T Float](dst []T, m Matrix[T]) {
	row := func(i int) []T { return m.Data[i*m.RowStride:][:m.Cols] }
	r0, r1, r2, r3, r4, r5 := row(0), row(1), row(2), row(3), row(4), row(5)
	for k := range r0 {
		at := (*[tileRows]T)(dst[k*tileRows:])
		at[0], at[1], at[2], at[3], at[4], at[5] = r0[k], r1[k], r2[k], r3[k], r4[k], r5[k]
	}
}

func multiplyPacked[T Float](c Matrix[T], a, b []T, depth, tileCols int) {
	var edge [tileRows * 16]T
	for j := 0; j < c.Cols; j += tileCols {
		for i := 0; i < c.Rows; i += tileRows {
			rows, cols, at := min(tileRows, c.Rows-i), min(tileCols, c.Cols-j), c.Data[i*c.RowStride+j:]
			if rows == tileRows && cols == tileCols {
				multiplyTile(at, c.RowStride, a[i*depth:], b[j*depth:], depth, tileCols)
				continue
			}
			clear(edge[:])
			for row := range rows {
				copy(edge[row*tileCols:][:cols], at[row*c.RowStride:])
			}
			multiplyTile(edge[:], tileCols, a[i*depth:], b[j*depth:], depth, tileCols)
			for row := range rows {
				copy(at[row*c.RowStride:][:cols], edge[row*tileCols:])
			}
		}
	}
}

func multiplyTile[T Float](c []T, stride int, a, b []T, depth, tileCols int) {
	_ = c[(tileRows-1)*stride+tileCols-1]
	switch {
	case vectorized && unsafe.Sizeof(T(0)) == 4:
		tile32(unsafe.Pointer(&c[0]), 4*stride, unsafe.Pointer(&a[0]), unsafe.Pointer(&b[0]), depth)
	case vectorized:
		tile64(unsafe.Pointer(&c[0]), 8*stride, unsafe.Pointer(&a[0]), unsafe.Pointer(&b[0]), depth)
	default:
		for i := range tileRows {
			for j := 0; j < tileCols; j += 4 {
				var s0, s1, s2, s3 T
				for k := range depth {
					x, y := a[k*tileRows+i], b[k*tileCols+j:][:4]
					s0, s1, s2, s3 = s0+x*y[0], s1+x*y[1], s2+x*y[2], s3+x*y[3]
				}
				at := c[i*stride+j:][:4]
				at[0], at[1], at[2], at[3] = at[0]+s0, at[1]+s1, at[2]+s2, at[3]+s3
			}
		}
	}
}
