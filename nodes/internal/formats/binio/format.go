package binio

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/gyrus/gyrus/nodes/internal/numeric/simd"
)

// Format is how a number is stored.
type Format struct {
	// Kind is 'i', 'u' or 'f', as in NumPy.
	Kind byte
	Size int
	// Big is true if the most significant byte comes first.
	Big bool
}

// Int is a little-endian signed integer of size bytes.
func Int(size int) Format { return Format{Kind: 'i', Size: size} }

// Uint is a little-endian unsigned integer of size bytes.
func Uint(size int) Format { return Format{Kind: 'u', Size: size} }

// Float is a little-endian IEEE number of size bytes.
func Float(size int) Format { return Format{Kind: 'f', Size: size} }

// BigEndian returns the format with the given byte order.
func (f Format) BigEndian(big bool) Format {
	f.Big = big
	return f
}

// Valid reports whether numbers of the format can be read.
func (f Format) Valid() bool {
	return f.Kind == 'f' && (f.Size == 2 || f.Size == 4 || f.Size == 8) || (f.Kind == 'i' || f.Kind == 'u') && f.Size >= 1 && f.Size <= 8
}

// At reads the number at the start of raw.
func (f Format) At(raw []byte) float64 {
	var word uint64
	for i, b := range raw[:f.Size] {
		if f.Big {
			i = f.Size - 1 - i
		}
		word |= uint64(b) << (8 * i)
	}
	switch {
	case f.Kind == 'u':
		return float64(word)
	case f.Kind == 'i':
		return float64(int64(word) << (64 - 8*f.Size) >> (64 - 8*f.Size))
	case f.Size == 8:
		return math.Float64frombits(word)
	case f.Size == 4:
		return float64(math.Float32frombits(uint32(word)))
	}
	return Half(uint16(word))
}

// Half decodes an IEEE 754 number of 16 bits.
func Half(word uint16) float64 {
	sign, exponent, fraction := 1-2*float64(word>>15), int(word>>10&31), float64(word&1023)
	switch exponent {
	case 0:
		return sign * math.Ldexp(fraction, -24)
	case 31:
		return math.NaN()
	}
	return sign * math.Ldexp(1024+fraction, exponent-25)
}

// Decode fills dst with gain*x + offset for numbers that lie stride bytes
// apart. The formats of large recordings have loops of their own. It reports
// whether a result may be NaN or infinite.
func (f Format) Decode(dst []float32, raw []byte, stride int, gain, offset float64) (suspect bool) {
	if f.Kind == 'f' && f.Size == 4 && offset == 0 && math.Abs(gain) > 1e-30 && math.Abs(gain) < 1e30 {
		return decodeSingles(dst, raw, stride, float32(gain), f.Big)
	}
	if f == Int(4).BigEndian(true) && stride == 4 {
		simd.ScaleBigInt32(dst, raw, gain, offset)
		return false
	}
	// The conversion keeps the product from being fused, which only some CPUs do.
	scale := func(x float64) float32 { return float32(float64(x*gain) + offset) }
	at := 0
	switch f {
	case Int(2):
		for i := range dst {
			dst[i], at = scale(float64(int16(binary.LittleEndian.Uint16(raw[at:at+2:at+2])))), at+stride
		}
	case Int(2).BigEndian(true):
		for i := range dst {
			dst[i], at = scale(float64(int16(binary.BigEndian.Uint16(raw[at:at+2:at+2])))), at+stride
		}
	case Uint(2):
		for i := range dst {
			dst[i], at = scale(float64(binary.LittleEndian.Uint16(raw[at:at+2:at+2]))), at+stride
		}
	case Int(3):
		for i := range dst {
			b := raw[at : at+3 : at+3]
			dst[i], at = scale(float64(int32(b[0])|int32(b[1])<<8|int32(int8(b[2]))<<16)), at+stride
		}
	case Int(4):
		for i := range dst {
			dst[i], at = scale(float64(int32(binary.LittleEndian.Uint32(raw[at:at+4:at+4])))), at+stride
		}
	case Int(4).BigEndian(true):
		for i := range dst {
			dst[i], at = scale(float64(int32(binary.BigEndian.Uint32(raw[at:at+4:at+4])))), at+stride
		}
	case Float(8):
		for i := range dst {
			dst[i], at = scale(math.Float64frombits(binary.LittleEndian.Uint64(raw[at:at+8:at+8]))), at+stride
		}
	default:
		for i := range dst {
			dst[i], at = scale(f.At(raw[at:])), at+stride
		}
	}
	return f.Kind == 'f'
}

// decodeSingles looks for invalid numbers on the way, which spares a second
// pass over a recording that is larger than any cache.
func decodeSingles(dst []float32, raw []byte, stride int, gain float32, big bool) (suspect bool) {
	load := func(at int) float32 {
		word := binary.LittleEndian.Uint32(raw[at : at+4 : at+4])
		if big {
			word = bits.ReverseBytes32(word)
		}
		return math.Float32frombits(word) * gain
	}
	var sum float32
	at := 0
	for ; len(dst) >= 4; dst, at = dst[4:], at+4*stride {
		a, b, c, d := load(at), load(at+stride), load(at+2*stride), load(at+3*stride)
		dst[0], dst[1], dst[2], dst[3] = a, b, c, d
		sum += (a + b) + (c + d)
	}
	for i := range dst {
		dst[i] = load(at + i*stride)
		sum += dst[i]
	}
	return sum-sum != 0
}
