// Go's assembler lacks most of NEON's arithmetic. These take the numbers of
// registers in Go's order, so FSUB4(m, n, d) sets Vd to Vn - Vm. A name ends in
// its count of lanes: four of 32 bits, or two of 64.

#define ENCODE(code, m, n, d) WORD $((code) | (m)<<16 | (n)<<5 | (d))

#define FADD4(m, n, d) ENCODE(0x4e20d400, m, n, d)
#define FSUB4(m, n, d) ENCODE(0x4ea0d400, m, n, d)
#define FMUL4(m, n, d) ENCODE(0x6e20dc00, m, n, d)
#define FDIV4(m, n, d) ENCODE(0x6e20fc00, m, n, d)
#define FMAX4(m, n, d) ENCODE(0x4e20f400, m, n, d)
#define FMIN4(m, n, d) ENCODE(0x4ea0f400, m, n, d)
#define FNEG4(n, d) ENCODE(0x6ea0f800, 0, n, d)
#define FSQRT4(n, d) ENCODE(0x6ea1f800, 0, n, d)
#define MUL4(m, n, d) ENCODE(0x4ea09c00, m, n, d)
#define FSUB2(m, n, d) ENCODE(0x4ee0d400, m, n, d)
#define FMUL2(m, n, d) ENCODE(0x6e60dc00, m, n, d)

// These set all bits of the lanes where Vn > Vm, as floats or as unsigned numbers.
#define FCMGT4(m, n, d) ENCODE(0x6ea0e400, m, n, d)
#define CMHI4(m, n, d) ENCODE(0x6ea03400, m, n, d)

// SCVTF4 turns integers into floats.
#define SCVTF4(n, d) ENCODE(0x4e21d800, 0, n, d)

// WIDEN turns four float32 into two vectors of float64, and NARROW back.
#define WIDEN(n, low, high) ENCODE(0x0e617800, 0, n, low); ENCODE(0x4e617800, 0, n, high)
#define NARROW(low, high, d) ENCODE(0x0e616800, 0, low, d); ENCODE(0x4e616800, 0, high, d)

#define COPY(from, to) VMOV from.B16, to.B16

// These fill a vector by way of R15.
#define SPLAT4(bits, to) MOVW bits, R15; VDUP R15, to.S4
#define SPLAT2(bits, to) MOVD bits, R15; VDUP R15, to.D2
