package simd

import "encoding/binary"

// ScaleBigInt32 fills dst with gain*x + offset, in double precision, for the
// big-endian integers that lie side by side in raw.
func ScaleBigInt32(dst []float32, raw []byte, gain, offset float64) {
	raw, done := raw[:4*len(dst)], 0
	if accelerated && len(dst) >= 8 {
		done = len(dst) &^ 7
		scaleBigInt32(&dst[0], &raw[0], done, gain, offset)
	}
	for i := done; i < len(dst); i++ {
		// The conversion keeps the product from being fused.
		dst[i] = float32(float64(float64(int32(binary.BigEndian.Uint32(raw[4*i:])))*gain) + offset)
	}
}
