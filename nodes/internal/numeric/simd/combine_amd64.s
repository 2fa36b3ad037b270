#include "textflag.h"
#include "widths_amd64.h"

#define VECTORS1(w, do) do(w, 0, V0(w))
#define VECTORS2(w, do) VECTORS1(w, do); do(w, 1, V1(w))
#define VECTORS3(w, do) VECTORS2(w, do); do(w, 2, V2(w))
#define VECTORS4(w, do) VECTORS3(w, do); do(w, 3, V3(w))
#define VECTORS5(w, do) VECTORS4(w, do); do(w, 4, V4(w))
#define VECTORS6(w, do) VECTORS5(w, do); do(w, 5, V5(w))
#define VECTORS7(w, do) VECTORS6(w, do); do(w, 6, V6(w))
#define VECTORS8(w, do) VECTORS7(w, do); do(w, 7, V7(w))

#define LOAD(w, i, sum) VMOVUPD (i*BYTES(w))(DI), sum
#define TERM(w, i, sum) VFMADD231PD (i*BYTES(w))(DX), V15(w), sum
#define STORE(w, i, sum) VMOVUPD sum, (i*BYTES(w))(DI)

// COLUMNS sums groups of n columns in registers, while there are that many.
#define COLUMNS(w, vectors, n, group, row, next) \
group:                               \
	CMPQ         CX, $n;             \
	JLT          next;               \
	vectors(w, LOAD);                \
	MOVQ         SI, DX;             \
	XORQ         AX, AX;             \
row:                                 \
	VBROADCASTSD (BX)(AX*8), V15(w); \
	vectors(w, TERM);                \
	ADDQ         R9, DX;             \
	INCQ         AX;                 \
	CMPQ         AX, R8;             \
	JLT          row;                \
	vectors(w, STORE);               \
	ADDQ         $(8*n), DI;         \
	ADDQ         $(8*n), SI;         \
	SUBQ         $n, CX;             \
	JMP          group;              \
next:

// func combineRows(dst *float64, n int, weights *float64, count int, rows *float64, strideBytes int)
TEXT ·combineRows(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ n+8(FP), CX
	MOVQ weights+16(FP), BX
	MOVQ count+24(FP), R8
	MOVQ rows+32(FP), SI
	MOVQ strideBytes+40(FP), R9
	UNLESSWIDE(wideNext16)
	COLUMNS(AVX512, VECTORS8, 64, wideGroup64, wideRow64, wideNext64)
	COLUMNS(AVX512, VECTORS7, 56, wideGroup56, wideRow56, wideNext56)
	COLUMNS(AVX512, VECTORS6, 48, wideGroup48, wideRow48, wideNext48)
	COLUMNS(AVX512, VECTORS5, 40, wideGroup40, wideRow40, wideNext40)
	COLUMNS(AVX512, VECTORS4, 32, wideGroup32, wideRow32, wideNext32)
	COLUMNS(AVX512, VECTORS3, 24, wideGroup24, wideRow24, wideNext24)
	COLUMNS(AVX512, VECTORS2, 16, wideGroup16, wideRow16, wideNext16)
	COLUMNS(AVX2, VECTORS8, 32, group32, row32, next32)
	COLUMNS(AVX2, VECTORS6, 24, group24, row24, next24)
	COLUMNS(AVX2, VECTORS4, 16, group16, row16, next16)
	COLUMNS(AVX2, VECTORS3, 12, group12, row12, next12)
	COLUMNS(AVX2, VECTORS2, 8, group8, row8, next8)
	COLUMNS(AVX2, VECTORS1, 4, group4, row4, next4)
	VZEROUPPER
	RET

// func addProducts(dst *float64, n int, factor float64, a, b *float64)
TEXT ·addProducts(SB), NOSPLIT, $0-40
	MOVQ         dst+0(FP), DI
	MOVQ         n+8(FP), CX
	VBROADCASTSD factor+16(FP), Y15
	MOVQ         a+24(FP), SI
	MOVQ         b+32(FP), BX
	XORQ         AX, AX

loop:
	VMULPD      (SI)(AX*8), Y15, Y0
	VMOVUPD     (DI)(AX*8), Y1
	VFMADD231PD (BX)(AX*8), Y0, Y1
	VMOVUPD     Y1, (DI)(AX*8)
	ADDQ        $4, AX
	CMPQ        AX, CX
	JLT         loop
	VZEROUPPER
	RET
