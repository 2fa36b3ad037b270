#include "textflag.h"
#include "widths_amd64.h"

// SECTION takes the sample x to y, with the delays z1 and z2.
#define SECTION(x, y, z1, z2, b0, b1, b2, a1, a2) \
	VMOVAPD      z1, y;     \
	VFMADD231PD  x, b0, y;  \
	VMOVAPD      z2, z1;    \
	VFMADD231PD  x, b1, z1; \
	VMULPD       x, b2, z2; \
	VFNMADD231PD y, a1, z1; \
	VFNMADD231PD y, a2, z2

#define COEFFICIENTS(at, b0, b1, b2, a1, a2) \
	VBROADCASTSD (at+0)(AX), b0;  \
	VBROADCASTSD (at+8)(AX), b1;  \
	VBROADCASTSD (at+16)(AX), b2; \
	VBROADCASTSD (at+24)(AX), a1; \
	VBROADCASTSD (at+32)(AX), a2

#define DELAYS(w, do) \
	do(0, V0(w));            \
	do((1*BYTES(w)), V1(w)); \
	do((2*BYTES(w)), V2(w)); \
	do((3*BYTES(w)), V3(w)); \
	do((4*BYTES(w)), V4(w)); \
	do((5*BYTES(w)), V5(w)); \
	do((6*BYTES(w)), V6(w)); \
	do((7*BYTES(w)), V7(w))

#define LOAD(at, delay) VMOVUPD at(BX), delay
#define STORE(at, delay) VMOVUPD delay, at(BX)

// Four recursions in flight hide their latency: those of four vectors, or with
// AVX-512 those of two vectors in two sections.
#define STEP(at, z1, z2) \
	VMOVUPD at(DI), Y13;                              \
	SECTION(Y13, Y14, z1, z2, Y8, Y9, Y10, Y11, Y12); \
	VMOVUPD Y14, at(DI)

#define TWOSTEPS(at, z1, z2, nextZ1, nextZ2) \
	VMOVUPD at(DI), Z13;                                        \
	SECTION(Z13, Z14, z1, z2, Z8, Z9, Z10, Z11, Z12);           \
	SECTION(Z14, Z13, nextZ1, nextZ2, Z16, Z17, Z18, Z19, Z20); \
	VMOVUPD Z13, at(DI)

// func biquad(first *Lanes, n, strideBytes int, s *Section, state *SectionState)
TEXT ·biquad(SB), NOSPLIT, $0-40
	MOVQ first+0(FP), DI
	MOVQ n+8(FP), CX
	MOVQ strideBytes+16(FP), DX
	MOVQ s+24(FP), AX
	MOVQ state+32(FP), BX
	COEFFICIENTS(0, Y8, Y9, Y10, Y11, Y12)
	DELAYS(AVX2, LOAD)

loop:
	STEP(0, Y0, Y4)
	STEP(32, Y1, Y5)
	STEP(64, Y2, Y6)
	STEP(96, Y3, Y7)
	ADDQ DX, DI
	DECQ CX
	JNZ  loop

	DELAYS(AVX2, STORE)
	VZEROUPPER
	RET

// func twoBiquads(first *Lanes, n, strideBytes int, s *Section, state *SectionState)
TEXT ·twoBiquads(SB), NOSPLIT, $0-40
	MOVQ first+0(FP), DI
	MOVQ n+8(FP), CX
	MOVQ strideBytes+16(FP), DX
	MOVQ s+24(FP), AX
	MOVQ state+32(FP), BX
	COEFFICIENTS(0, Z8, Z9, Z10, Z11, Z12)
	COEFFICIENTS(40, Z16, Z17, Z18, Z19, Z20)
	DELAYS(AVX512, LOAD)

loop:
	TWOSTEPS(0, Z0, Z2, Z4, Z6)
	TWOSTEPS(64, Z1, Z3, Z5, Z7)
	ADDQ DX, DI
	DECQ CX
	JNZ  loop

	DELAYS(AVX512, STORE)
	VZEROUPPER
	RET

#define TRANSPOSE \
	VUNPCKLPS X1, X0, X4; \
	VUNPCKHPS X1, X0, X5; \
	VUNPCKLPS X3, X2, X6; \
	VUNPCKHPS X3, X2, X7; \
	VUNPCKLPD X6, X4, X0; \
	VUNPCKHPD X6, X4, X1; \
	VUNPCKLPD X7, X5, X2; \
	VUNPCKHPD X7, X5, X3

#define ROWS \
	MOVQ 0(AX), R8;   \
	MOVQ 8(AX), R9;   \
	MOVQ 16(AX), R10; \
	MOVQ 24(AX), R11; \
	XORQ AX, AX

// The rows are too many, and each is visited too briefly, for the processor to follow.
#define FETCH(ahead) \
	PREFETCHT1 ahead(R8)(AX*4);  \
	PREFETCHT1 ahead(R9)(AX*4);  \
	PREFETCHT1 ahead(R10)(AX*4); \
	PREFETCHT1 ahead(R11)(AX*4)

// func interleave4(lanes *float64, rows *[4]*float32, n int)
TEXT ·interleave4(SB), NOSPLIT, $0-24
	MOVQ lanes+0(FP), DI
	MOVQ rows+8(FP), AX
	MOVQ n+16(FP), CX
	ROWS

loop:
	FETCH(512)
	VMOVUPS (R8)(AX*4), X0
	VMOVUPS (R9)(AX*4), X1
	VMOVUPS (R10)(AX*4), X2
	VMOVUPS (R11)(AX*4), X3
	TRANSPOSE
	VCVTPS2PD X0, Y0
	VCVTPS2PD X1, Y1
	VCVTPS2PD X2, Y2
	VCVTPS2PD X3, Y3
	VMOVUPD Y0, 0(DI)
	VMOVUPD Y1, 128(DI)
	VMOVUPD Y2, 256(DI)
	VMOVUPD Y3, 384(DI)
	ADDQ $512, DI
	ADDQ $4, AX
	CMPQ AX, CX
	JLT  loop
	VZEROUPPER
	RET

// func deinterleave4(lanes *float64, rows *[4]*float32, n int)
TEXT ·deinterleave4(SB), NOSPLIT, $0-24
	MOVQ lanes+0(FP), DI
	MOVQ rows+8(FP), AX
	MOVQ n+16(FP), CX
	ROWS

loop:
	FETCH(512)
	VCVTPD2PSY 0(DI), X0
	VCVTPD2PSY 128(DI), X1
	VCVTPD2PSY 256(DI), X2
	VCVTPD2PSY 384(DI), X3
	TRANSPOSE
	VMOVUPS X0, (R8)(AX*4)
	VMOVUPS X1, (R9)(AX*4)
	VMOVUPS X2, (R10)(AX*4)
	VMOVUPS X3, (R11)(AX*4)
	ADDQ $512, DI
	ADDQ $4, AX
	CMPQ AX, CX
	JLT  loop
	VZEROUPPER
	RET
