#include "textflag.h"
#include "widths_amd64.h"

// EIGHT pairs each sum with its vector in memory. R10 points to the first of
// those and R14 to the fifth; R12 is the step between them, and R13 three steps.
#define EIGHT(w, do) \
	do(w, (R10), V0(w)); do(w, (R10)(R12*1), V1(w)); do(w, (R10)(R12*2), V2(w)); do(w, (R10)(R13*1), V3(w)); \
	do(w, (R14), V4(w)); do(w, (R14)(R12*1), V5(w)); do(w, (R14)(R12*2), V6(w)); do(w, (R14)(R13*1), V7(w))

#define CLEAR(w, at, sum) VXORPS sum, sum, sum
#define TERM(w, at, sum) VMOVUPS at, V9(w); VFMADD231PS V8(w), V9(w), sum
#define FLUSH(w, at, sum) VADDPS at, sum, sum; VMOVUPS sum, at

#define SLIDE(w, begin, terms, end) \
begin:                        \
	CMPQ    CX, $SINGLES(w);  \
	JLT     end;              \
	EIGHT(w, CLEAR);          \
	MOVQ    SI, R10;          \
	LEAQ    (SI)(R12*4), R14; \
	MOVQ    BX, R11;          \
	MOVQ    DX, AX;           \
terms:                        \
	VMOVUPS (R11), V8(w);     \
	EIGHT(w, TERM);           \
	ADDQ    R8, R10;          \
	ADDQ    R8, R14;          \
	ADDQ    R9, R11;          \
	DECQ    AX;               \
	JNZ     terms;            \
	MOVQ    DI, R10;          \
	LEAQ    (DI)(R12*4), R14; \
	EIGHT(w, FLUSH);          \
	ADDQ    $BYTES(w), DI;    \
	ADDQ    $BYTES(w), SI;    \
	ADDQ    $BYTES(w), BX;    \
	SUBQ    $SINGLES(w), CX;  \
	JMP     begin;            \
end:

// func slideEight(dst *float32, lanes int, x, w *float32, xStrideBytes, wStrideBytes, count int)
TEXT ·slideEight(SB), NOSPLIT, $0-56
	MOVQ dst+0(FP), DI
	MOVQ lanes+8(FP), CX
	MOVQ x+16(FP), SI
	MOVQ w+24(FP), BX
	MOVQ xStrideBytes+32(FP), R8
	MOVQ wStrideBytes+40(FP), R9
	MOVQ count+48(FP), DX
	MOVQ CX, R12
	SHLQ $2, R12
	LEAQ (R12)(R12*2), R13
	UNLESSWIDE(end512)
	SLIDE(AVX512, begin512, terms512, end512)
	SLIDE(AVX2, begin256, terms256, end256)
	VZEROUPPER
	RET
