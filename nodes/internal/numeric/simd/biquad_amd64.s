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
