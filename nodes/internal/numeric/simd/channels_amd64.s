#include "textflag.h"
#include "widths_amd64.h"

#define ZERO(a, b, c, d) VXORPD a, a, a; VXORPD b, b, b; VXORPD c, c, c; VXORPD d, d, d

#define WEIGH(w, weight, left, right) \
	VBROADCASTSD weight, V10(w);      \
	VFMADD231PD  V8(w), V10(w), left; \
	VFMADD231PD  V9(w), V10(w), right

#define NARROW(w, row, left, right) \
	MOVQ                     (8*row)(DI), R12;       \
	w(VCVTPD2PSY, VCVTPD2PS) left, w(X8, Y8);        \
	w(VCVTPD2PSY, VCVTPD2PS) right, w(X9, Y9);       \
	VMOVUPS                  w(X8, Y8), (R12)(AX*4); \
	VMOVUPS                  w(X9, Y9), (BYTES(w)/2)(R12)(AX*4)

// The rows are too many for the processor to follow, so MIX fetches ahead.
#define MIX(w, samples, row) \
samples:                                      \
	ZERO(Y0, Y1, Y2, Y3);                     \
	ZERO(Y4, Y5, Y6, Y7);                     \
	MOVQ       weights+8(FP), BX;             \
	MOVQ       src+16(FP), SI;                \
	MOVQ       R8, CX;                        \
row:                                          \
	MOVQ       (SI), DX;                      \
	PREFETCHT0 128(DX)(AX*4);                 \
	VCVTPS2PD  (DX)(AX*4), V8(w);             \
	VCVTPS2PD  (BYTES(w)/2)(DX)(AX*4), V9(w); \
	WEIGH(w, (BX), V0(w), V1(w));             \
	WEIGH(w, (BX)(R10*1), V2(w), V3(w));      \
	WEIGH(w, (BX)(R10*2), V4(w), V5(w));      \
	WEIGH(w, (BX)(R11*1), V6(w), V7(w));      \
	ADDQ       $24, SI;                       \
	ADDQ       $8, BX;                        \
	DECQ       CX;                            \
	JNZ        row;                           \
	NARROW(w, 0, V0(w), V1(w));               \
	NARROW(w, 1, V2(w), V3(w));               \
	NARROW(w, 2, V4(w), V5(w));               \
	NARROW(w, 3, V6(w), V7(w));               \
	ADDQ       $SINGLES(w), AX;               \
	CMPQ       AX, R9;                        \
	JLT        samples;                       \
	VZEROUPPER;                               \
	RET

// func mixFour(dst *[4]*float32, weights *float64, src *[]float32, rows, n int)
TEXT ·mixFour(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ rows+24(FP), R8
	MOVQ n+32(FP), R9
	LEAQ (R8*8), R10      // bytes in a row of weights
	LEAQ (R10)(R10*2), R11
	XORQ AX, AX
	IFWIDE(wide)
	MIX(AVX2, samples256, row256)

wide:
	MIX(AVX512, samples512, row512)

// func widenFours(dst *float64, samples, later *float32, n int)
TEXT ·widenFours(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ samples+8(FP), SI
	MOVQ later+16(FP), BX
	MOVQ n+24(FP), CX
	XORQ AX, AX

loop:
	PREFETCHT0 (BX)(AX*4)
	VCVTPS2PD (SI)(AX*4), Y0
	VMOVUPD   Y0, (DI)(AX*8)
	ADDQ      $4, AX
	CMPQ      AX, CX
	JLT       loop
	VZEROUPPER
	RET

#define DOTS(row, first, second, third) \
	VMOVUPD     row, Y15;         \
	VFMADD231PD Y15, Y12, first;  \
	VFMADD231PD Y15, Y13, second; \
	VFMADD231PD Y15, Y14, third

// TOTALS stores the sum of each of four vectors.
#define TOTALS(at, a, b, c, d) \
	VHADDPD    b, a, a;        \
	VHADDPD    d, c, c;        \
	VPERM2F128 $0x20, c, a, b; \
	VPERM2F128 $0x31, c, a, d; \
	VADDPD     d, b, b;        \
	VMOVUPD    b, at(DI)

// func dotFourByThree(block *[12]float64, a, b *float64, strideBytes, depth int)
TEXT ·dotFourByThree(SB), NOSPLIT, $0-40
	MOVQ block+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), BX
	MOVQ strideBytes+24(FP), DX
	MOVQ depth+32(FP), CX
	LEAQ (DX)(DX*2), R8
	ZERO(Y0, Y1, Y2, Y3)
	ZERO(Y4, Y5, Y6, Y7)
	ZERO(Y8, Y9, Y10, Y11)
	PCALIGN $32

loop:
	VMOVUPD (BX), Y12
	VMOVUPD (BX)(DX*1), Y13
	VMOVUPD (BX)(DX*2), Y14
	DOTS((SI), Y0, Y4, Y8)
	DOTS((SI)(DX*1), Y1, Y5, Y9)
	DOTS((SI)(DX*2), Y2, Y6, Y10)
	DOTS((SI)(R8*1), Y3, Y7, Y11)
	ADDQ    $32, SI
	ADDQ    $32, BX
	SUBQ    $4, CX
	JGT     loop

	TOTALS(0, Y0, Y1, Y2, Y3)
	TOTALS(32, Y4, Y5, Y6, Y7)
	TOTALS(64, Y8, Y9, Y10, Y11)
	VZEROUPPER
	RET

// dotEightBySix keeps the four sums to a product of dotFourByThree: each of
// Z0-Z3 holds four values of row i, and four of row i+4.

#define COLUMNS(do) \
	do(0, (BX), Z8, Z9, Z10, Z11);         \
	do(1, (BX)(DX*1), Z12, Z13, Z14, Z15); \
	do(2, (BX)(DX*2), Z16, Z17, Z18, Z19); \
	do(3, (BX)(R8*1), Z20, Z21, Z22, Z23); \
	do(4, (BX)(DX*4), Z24, Z25, Z26, Z27); \
	do(5, (BX)(R9*1), Z28, Z29, Z30, Z31)

#define TWOROWS(upper, lower, half, both) VMOVUPD upper, half; VINSERTF64X4 $1, lower, both, both
#define CLEARCOLUMN(j, from, a, b, c, d) ZERO(a, b, c, d)
#define COLUMNDOTS(j, from, a, b, c, d) \
	VBROADCASTF64X4 from, Z4;  \
	VFMADD231PD     Z0, Z4, a; \
	VFMADD231PD     Z1, Z4, b; \
	VFMADD231PD     Z2, Z4, c; \
	VFMADD231PD     Z3, Z4, d

#define HALFTOTALS(j, half, a, b, c, d) \
	VEXTRACTF64X4 $half, a, Y0; \
	VEXTRACTF64X4 $half, b, Y1; \
	VEXTRACTF64X4 $half, c, Y2; \
	VEXTRACTF64X4 $half, d, Y3; \
	TOTALS((64*j+32*half), Y0, Y1, Y2, Y3)

#define COLUMNTOTALS(j, from, a, b, c, d) HALFTOTALS(j, 0, a, b, c, d); HALFTOTALS(j, 1, a, b, c, d)

// func dotEightBySix(block *[48]float64, a, b *float64, strideBytes, depth int)
TEXT ·dotEightBySix(SB), NOSPLIT, $0-40
	MOVQ block+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), BX
	MOVQ strideBytes+24(FP), DX
	MOVQ depth+32(FP), CX
	LEAQ (DX)(DX*2), R8
	LEAQ (DX)(DX*4), R9
	LEAQ (SI)(DX*4), AX
	COLUMNS(CLEARCOLUMN)
	PCALIGN $32

loop:
	TWOROWS((SI), (AX), Y0, Z0)
	TWOROWS((SI)(DX*1), (AX)(DX*1), Y1, Z1)
	TWOROWS((SI)(DX*2), (AX)(DX*2), Y2, Z2)
	TWOROWS((SI)(R8*1), (AX)(R8*1), Y3, Z3)
	COLUMNS(COLUMNDOTS)
	ADDQ $32, SI
	ADDQ $32, AX
	ADDQ $32, BX
	SUBQ $4, CX
	JGT  loop

	COLUMNS(COLUMNTOTALS)
	VZEROUPPER
	RET

// The next two round each product, and so give the same bits as the plain loops.

// func rotateFours(upper, lower *float64, n int, cos, sin float64)
TEXT ·rotateFours(SB), NOSPLIT, $0-40
	MOVQ         upper+0(FP), DI
	MOVQ         lower+8(FP), SI
	MOVQ         n+16(FP), CX
	VBROADCASTSD cos+24(FP), Y14
	VBROADCASTSD sin+32(FP), Y15
	XORQ         AX, AX

loop:
	VMOVUPD (DI)(AX*8), Y0
	VMOVUPD (SI)(AX*8), Y1
	VMULPD  Y0, Y14, Y2
	VMULPD  Y1, Y15, Y3
	VMULPD  Y1, Y14, Y4
	VMULPD  Y0, Y15, Y5
	VADDPD  Y3, Y2, Y2
	VSUBPD  Y5, Y4, Y4
	VMOVUPD Y2, (DI)(AX*8)
	VMOVUPD Y4, (SI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     loop
	VZEROUPPER
	RET

// func subtractFours(dst, x, y *float64, n int, a, b float64)
TEXT ·subtractFours(SB), NOSPLIT, $0-48
	MOVQ         dst+0(FP), DI
	MOVQ         x+8(FP), SI
	MOVQ         y+16(FP), BX
	MOVQ         n+24(FP), CX
	VBROADCASTSD a+32(FP), Y14
	VBROADCASTSD b+40(FP), Y15
	XORQ         AX, AX

loop:
	VMULPD  (SI)(AX*8), Y14, Y0
	VMULPD  (BX)(AX*8), Y15, Y1
	VMOVUPD (DI)(AX*8), Y2
	VADDPD  Y1, Y0, Y0
	VSUBPD  Y0, Y2, Y2
	VMOVUPD Y2, (DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     loop
	VZEROUPPER
	RET
