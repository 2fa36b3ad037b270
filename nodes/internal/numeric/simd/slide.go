package simd

// SlideProducts is SumProducts for each of the vectors in dst, which have so
// many lanes, with x starting one vector later each time. It gives the same
// bytes, and is faster on narrow vectors, whose one sum waits for each addition.
func SlideProducts(dst []float32, lanes int, x, w Strip, count int) {
	const together = 8
	if accelerated && lanes%8 == 0 && count > 0 {
		for ; len(dst) >= together*lanes; dst, x.At = dst[together*lanes:], x.At+together*lanes {
			block := dst[:together*lanes]
			_, _ = first(x.Data[x.At+(count-1)*x.Stride:], block), first(w.Data[w.At+(count-1)*w.Stride:], dst[:lanes])
			slideEight(&dst[0], lanes, first(x.Data[x.At:], block), first(w.Data[w.At:], dst[:lanes]), 4*x.Stride, 4*w.Stride, count)
		}
	}
	for ; len(dst) > 0; dst, x.At = dst[lanes:], x.At+lanes {
		SumProducts(dst[:lanes], x, w, count)
	}
}
