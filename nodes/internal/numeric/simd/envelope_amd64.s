#include "textflag.h"

// 0 to 7, then 8 and 0.5, as float32.
DATA ramp<>+0(SB)/8, $0x3f80000000000000
DATA ramp<>+8(SB)/8, $0x4040000040000000
DATA ramp<>+16(SB)/8, $0x40a0000040800000
DATA ramp<>+24(SB)/8, $0x40e0000040c00000
DATA ramp<>+32(SB)/8, $0x3f00000041000000
GLOBL ramp<>(SB), RODATA|NOPTR, $40

#define HORNER(offset) \
	VMOVAPS     Y4, Y5;         \
	VFMADD213PS Y3, Y0, Y5;     \
	VFMADD213PS Y2, Y0, Y5;     \
	VFMADD213PS Y1, Y0, Y5;     \
	VMOVUPS     Y5, offset(AX); \
	VADDPS      Y15, Y0, Y0

// Most pieces are shorter than 16 samples. Writing 16 for all, and letting
// the next piece overwrite the excess, spares a mispredicted branch.
//
// func cubics32(dst *float32, pieces *Cubic[float32], n int)
TEXT ·cubics32(SB), NOSPLIT, $0-24
	MOVQ         dst+0(FP), DI
	MOVQ         pieces+8(FP), SI
	MOVQ         n+16(FP), CX
	VMOVUPS      ramp<>(SB), Y14
	VBROADCASTSS ramp<>+32(SB), Y15

piece:
	MOVLQSX      0(SI), AX
	MOVLQSX      4(SI), DX
	LEAQ         (DI)(AX*4), AX
	VBROADCASTSS 8(SI), Y0
	VBROADCASTSS 12(SI), Y1
	VBROADCASTSS 16(SI), Y2
	VBROADCASTSS 20(SI), Y3
	VBROADCASTSS 24(SI), Y4
	VADDPS       Y14, Y0, Y0

samples:
	HORNER(0)
	HORNER(32)
	ADDQ $64, AX
	SUBQ $16, DX
	JGT  samples
	ADDQ $28, SI
	DECQ CX
	JNZ  piece
	VZEROUPPER
	RET

// func subtractMean32(x, a, b *float32, n int)
TEXT ·subtractMean32(SB), NOSPLIT, $0-32
	MOVQ         x+0(FP), DI
	MOVQ         a+8(FP), SI
	MOVQ         b+16(FP), BX
	MOVQ         n+24(FP), CX
	VBROADCASTSS ramp<>+36(SB), Y15
	XORQ         AX, AX

loop:
	VMOVUPS      (SI)(AX*4), Y0
	VADDPS       (BX)(AX*4), Y0, Y0
	VFNMADD213PS (DI)(AX*4), Y15, Y0
	VMOVUPS      Y0, (DI)(AX*4)
	ADDQ         $8, AX
	CMPQ         AX, CX
	JLT          loop
	VZEROUPPER
	RET

// func slopes32(rising, falling *uint64, x *float32, bytes int)
TEXT ·slopes32(SB), NOSPLIT, $0-32
	MOVQ rising+0(FP), DI
	MOVQ falling+8(FP), BX
	MOVQ x+16(FP), SI
	MOVQ bytes+24(FP), CX
	XORQ R8, R8

loop:
	VMOVUPS   (SI), Y0
	VMOVUPS   4(SI), Y1
	VCMPPS    $1, Y1, Y0, Y2
	VCMPPS    $1, Y0, Y1, Y3
	VMOVMSKPS Y2, AX
	VMOVMSKPS Y3, DX
	MOVB      AX, (DI)(R8*1)
	MOVB      DX, (BX)(R8*1)
	ADDQ      $32, SI
	INCQ      R8
	CMPQ      R8, CX
	JLT       loop
	VZEROUPPER
	RET
