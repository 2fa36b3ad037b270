#include "textflag.h"

// PRODUCT leaves in Y4 and Y5 the values at z times the complex number at w.
#define PRODUCT(z, w) \
	VBROADCASTSS (w), Y0     \
	VBROADCASTSS 4(w), Y1    \
	VMOVUPS      (z), Y2     \
	VMOVUPS      32(z), Y3   \
	VMULPS       Y0, Y2, Y4  \
	VMULPS       Y0, Y3, Y5  \
	VFNMADD231PS Y1, Y3, Y4  \
	VFMADD231PS  Y1, Y2, Y5

// func butterflies8(x *Complexes, runs int, twiddles *complex64, half int)
TEXT ·butterflies8(SB), NOSPLIT, $0-32
	MOVQ x+0(FP), SI
	MOVQ runs+8(FP), CX
	MOVQ half+24(FP), R8
	MOVQ R8, R9
	SHLQ $6, R9 // the bytes of half a run

run:
	MOVQ twiddles+16(FP), BX
	LEAQ (SI)(R9*1), DI
	MOVQ R8, DX

pair:
	PRODUCT(DI, BX)
	VMOVUPS (SI), Y6
	VMOVUPS 32(SI), Y7
	VADDPS  Y4, Y6, Y0
	VADDPS  Y5, Y7, Y1
	VSUBPS  Y4, Y6, Y2
	VSUBPS  Y5, Y7, Y3
	VMOVUPS Y0, (SI)
	VMOVUPS Y1, 32(SI)
	VMOVUPS Y2, (DI)
	VMOVUPS Y3, 32(DI)
	ADDQ    $64, SI
	ADDQ    $64, DI
	ADDQ    $8, BX
	DECQ    DX
	JNZ     pair
	MOVQ    DI, SI
	DECQ    CX
	JNZ     run
	VZEROUPPER
	RET

// func gatherProducts8(dst, src *Complexes, from *int32, factors *complex64, n int)
TEXT ·gatherProducts8(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ from+16(FP), DX
	MOVQ factors+24(FP), BX
	MOVQ n+32(FP), CX

next:
	MOVLQSX (DX), AX
	SHLQ    $6, AX
	ADDQ    SI, AX
	PRODUCT(AX, BX)
	VMOVUPS Y4, (DI)
	VMOVUPS Y5, 32(DI)
	ADDQ    $64, DI
	ADDQ    $4, DX
	ADDQ    $8, BX
	DECQ    CX
	JNZ     next
	VZEROUPPER
	RET
