#include "textflag.h"
#include "widths_amd64.h"

#define SIGNS256 VMOVMSKPS Y1, AX
#define SIGNS512 VPMOVD2M Z1, K1; KMOVW K1, AX

// COUNT takes whole vectors from BX on, while they end within CX.
#define COUNT(w, loop, end) \
	VBROADCASTSS X3, V3(w);      \
loop:                            \
	LEAQ    SINGLES(w)(BX), R8;  \
	CMPQ    R8, CX;              \
	JGT     end;                 \
	VMOVUPS (SI)(BX*4), V0(w);   \
	VMOVUPS (DI)(BX*4), V2(w);   \
	VMULPS  V0(w), V0(w), V1(w); \
	VSUBPS  V1(w), V2(w), V2(w); \
	VMULPS  V3(w), V2(w), V2(w); \
	VSUBPS  V2(w), V1(w), V1(w); \
	VORPS   V0(w), V1(w), V1(w); \
	w(SIGNS256, SIGNS512);       \
	POPCNTL AX, AX;              \
	SUBQ    AX, DX;              \
	MOVQ    R8, BX;              \
	JMP     loop;                \
end:

// func countBeyond8(means, squares *float32, n int, bound float32) int
TEXT ·countBeyond8(SB), NOSPLIT, $0-40
	MOVQ   means+0(FP), SI
	MOVQ   squares+8(FP), DI
	MOVQ   n+16(FP), CX
	VMOVSS bound+24(FP), X3
	MOVQ   CX, DX // less one for each sign bit
	XORQ   BX, BX
	UNLESSWIDE(end512)
	COUNT(AVX512, loop512, end512)
	COUNT(AVX2, loop256, end256)
	MOVQ   DX, ret+32(FP)
	VZEROUPPER
	RET
