package binio

import (
	"encoding/binary"
	"math"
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
	var bits uint64
	for i, b := range raw[:f.Size] {
		if f.Big {
			i = f.Size - 1 - i
		}
		bits |= uint64(b) << (8 * i)
	}
	switch {
	case f.Kind == 'u':
		return float64(bits)
	case f.Kind == 'i':
		return float64(int64(bits) << (64 - 8*f.Size) >> (64 - 8*f.Size))
	case f.Size == 8:
		return math.Float64frombits(bits)
	case f.Size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	return halfFloat(bits)
}

func halfFloat(bits uint64) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch exponent {
	case 0:
		return sign * math.Ldexp(fraction, -24)
	case 31:
		return math.NaN()
	}
	return sign * math.Ldexp(1024+fraction, exponent-25)
}

// Decode fills dst with gain*x + offset for numbers that lie stride bytes
// apart. The formats of large recordings have loops of their own.
func (f Format) Decode(dst []float32, raw []byte, stride int, gain, offset float64) {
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
	case Float(4):
		for i := range dst {
			dst[i], at = scale(float64(math.Float32frombits(binary.LittleEndian.Uint32(raw[at:at+4:at+4])))), at+stride
		}
	case Float(4).BigEndian(true):
		for i := range dst {
			dst[i], at = scale(float64(math.Float32frombits(binary.BigEndian.Uint32(raw[at:at+4:at+4])))), at+stride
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
}
