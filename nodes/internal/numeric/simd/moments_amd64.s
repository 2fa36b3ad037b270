#include "textflag.h"

// func countBeyond8(means, squares *float32, n int, bound float32) int
TEXT ·countBeyond8(SB), NOSPLIT, $0-40
	MOVQ         means+0(FP), SI
	MOVQ         squares+8(FP), DI
	MOVQ         n+16(FP), CX
	VBROADCASTSS bound+24(FP), Y3
	MOVQ         CX, DX // less one for each sign bit
	XORQ         BX, BX

loop:
	VMOVUPS   (SI)(BX*4), Y0
	VMOVUPS   (DI)(BX*4), Y2
	VMULPS    Y0, Y0, Y1
	VSUBPS    Y1, Y2, Y2
	VMULPS    Y3, Y2, Y2
	VSUBPS    Y2, Y1, Y1
	VORPS     Y0, Y1, Y1
	VMOVMSKPS Y1, AX
	POPCNTL   AX, AX
	SUBQ      AX, DX
	ADDQ      $8, BX
	CMPQ      BX, CX
	JLT       loop
	MOVQ      DX, ret+32(FP)
	VZEROUPPER
	RET
