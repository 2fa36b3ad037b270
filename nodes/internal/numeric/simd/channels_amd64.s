#include "textflag.h"

#define ZERO(a, b, c, d) VXORPD a, a, a; VXORPD b, b, b; VXORPD c, c, c; VXORPD d, d, d

#define WEIGH(weight, left, right) \
	VBROADCASTSD weight, Y10;    \
	VFMADD231PD  Y8, Y10, left;  \
	VFMADD231PD  Y9, Y10, right

#define NARROW(row, left, right) \
	MOVQ       (8*row)(DI), R12;  \
	VCVTPD2PSY left, X8;          \
	VCVTPD2PSY right, X9;         \
	VMOVUPS    X8, (R12)(AX*4);   \
	VMOVUPS    X9, 16(R12)(AX*4)

// func mixFour(dst *[4]*float32, weights *float64, src *[]float32, rows, n int)
TEXT ·mixFour(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ rows+24(FP), R8
	MOVQ n+32(FP), R9
	LEAQ (R8*8), R10      // bytes in a row of weights
	LEAQ (R10)(R10*2), R11
	XORQ AX, AX

samples:
	ZERO(Y0, Y1, Y2, Y3)
	ZERO(Y4, Y5, Y6, Y7)
	MOVQ weights+8(FP), BX
	MOVQ src+16(FP), SI
	MOVQ R8, CX

row:
	MOVQ       (SI), DX
	PREFETCHT0 128(DX)(AX*4) // the rows are too many for the processor to follow
	VCVTPS2PD  (DX)(AX*4), Y8
	VCVTPS2PD  16(DX)(AX*4), Y9
	WEIGH((BX), Y0, Y1)
	WEIGH((BX)(R10*1), Y2, Y3)
	WEIGH((BX)(R10*2), Y4, Y5)
	WEIGH((BX)(R11*1), Y6, Y7)
	ADDQ       $24, SI
	ADDQ       $8, BX
	DECQ       CX
	JNZ        row

	NARROW(0, Y0, Y1)
	NARROW(1, Y2, Y3)
	NARROW(2, Y4, Y5)
	NARROW(3, Y6, Y7)
	ADDQ $8, AX
	CMPQ AX, R9
	JLT  samples
	VZEROUPPER
	RET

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
	VHADDPD    b, a, a;         \
	VHADDPD    d, c, c;         \
	VPERM2F128 $0x20, c, a, b;  \
	VPERM2F128 $0x31, c, a, d;  \
	VADDPD     d, b, b;         \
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
