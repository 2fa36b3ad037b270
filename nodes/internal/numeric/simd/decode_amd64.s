#include "textflag.h"

// The shuffle that reverses the bytes of four words.
DATA reversed<>+0(SB)/8, $0x0405060700010203
DATA reversed<>+8(SB)/8, $0x0c0d0e0f08090a0b
GLOBL reversed<>(SB), RODATA|NOPTR, $16

#define FOUR(at, x, y) \
	VMOVDQU    at(SI), x; \
	VPSHUFB    X2, x, x;  \
	VCVTDQ2PD  x, y;      \
	VMULPD     Y0, y, y;  \
	VADDPD     Y1, y, y;  \
	VCVTPD2PSY y, x;      \
	VMOVUPS    x, at(DI)

// func scaleBigInt32(dst *float32, raw *byte, n int, gain, offset float64)
TEXT ·scaleBigInt32(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ raw+8(FP), SI
	MOVQ n+16(FP), CX
	VBROADCASTSD gain+24(FP), Y0
	VBROADCASTSD offset+32(FP), Y1
	VMOVDQU reversed<>(SB), X2

loop:
	FOUR(0, X3, Y3)
	FOUR(16, X4, Y4)
	ADDQ $32, SI
	ADDQ $32, DI
	SUBQ $8, CX
	JNZ  loop
	VZEROUPPER
	RET
