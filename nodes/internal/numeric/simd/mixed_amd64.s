#include "textflag.h"
#include "widths_amd64.h"

#define DOT(offset, sum) \
	VCVTPS2PD   offset(SI), Y4; \
	VFMADD231PD (2*offset)(DI), Y4, sum

// Wider vectors would gain nothing: the sixteen sums wait on their own last terms.
//
// func dotMixed(samples *float32, weights *float64, n int) float64
TEXT ·dotMixed(SB), NOSPLIT, $0-32
	MOVQ   samples+0(FP), SI
	MOVQ   weights+8(FP), DI
	MOVQ   n+16(FP), CX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3

loop:
	DOT(0, Y0)
	DOT(16, Y1)
	DOT(32, Y2)
	DOT(48, Y3)
	ADDQ $64, SI
	ADDQ $128, DI
	SUBQ $16, CX
	JNZ  loop
	VADDPD       Y1, Y0, Y0
	VADDPD       Y3, Y2, Y2
	VADDPD       Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0
	VZEROUPPER
	MOVSD        X0, ret+24(FP)
	RET

#define ADD(w, offset) \
	VCVTPS2PD   offset(SI), V1(w);            \
	VFMADD213PD (2*offset)(DI), V0(w), V1(w); \
	VMOVUPD     V1(w), (2*offset)(DI)

#define SIXTEEN256 ADD(AVX2, 0); ADD(AVX2, 16); ADD(AVX2, 32); ADD(AVX2, 48)
#define SIXTEEN512 ADD(AVX512, 0); ADD(AVX512, 32)

#define ADDSCALED(w, loop) \
	VBROADCASTSD X0, V0(w);    \
loop:                          \
	w(SIXTEEN256, SIXTEEN512); \
	ADDQ $64, SI;              \
	ADDQ $128, DI;             \
	SUBQ $16, CX;              \
	JNZ  loop;                 \
	VZEROUPPER;                \
	RET

// func addScaledMixed(dst *float64, factor float64, samples *float32, n int)
TEXT ·addScaledMixed(SB), NOSPLIT, $0-32
	MOVQ   dst+0(FP), DI
	VMOVSD factor+8(FP), X0
	MOVQ   samples+16(FP), SI
	MOVQ   n+24(FP), CX
	IFWIDE(wide)
	ADDSCALED(AVX2, loop256)

wide:
	ADDSCALED(AVX512, loop512)
