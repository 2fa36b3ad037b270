#include "textflag.h"

#define DOT(offset, sum) \
	VCVTPS2PD   offset(SI), Y4; \
	VFMADD231PD (2*offset)(DI), Y4, sum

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

#define ADD(offset) \
	VCVTPS2PD   offset(SI), Y1;         \
	VFMADD213PD (2*offset)(DI), Y0, Y1; \
	VMOVUPD     Y1, (2*offset)(DI)

// func addScaledMixed(dst *float64, factor float64, samples *float32, n int)
TEXT ·addScaledMixed(SB), NOSPLIT, $0-32
	MOVQ         dst+0(FP), DI
	VBROADCASTSD factor+8(FP), Y0
	MOVQ         samples+16(FP), SI
	MOVQ         n+24(FP), CX

loop:
	ADD(0)
	ADD(16)
	ADD(32)
	ADD(48)
	ADDQ $64, SI
	ADDQ $128, DI
	SUBQ $16, CX
	JNZ  loop
	VZEROUPPER
	RET
