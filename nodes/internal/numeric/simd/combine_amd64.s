#include "textflag.h"

#define VECTORS1(do) do(0, Y0)
#define VECTORS2(do) VECTORS1(do); do(32, Y1)
#define VECTORS3(do) VECTORS2(do); do(64, Y2)
#define VECTORS4(do) VECTORS3(do); do(96, Y3)
#define VECTORS6(do) VECTORS4(do); do(128, Y4); do(160, Y5)
#define VECTORS8(do) VECTORS6(do); do(192, Y6); do(224, Y7)

#define LOAD(at, sum) VMOVUPD at(DI), sum
#define TERM(at, sum) VFMADD231PD at(DX), Y15, sum
#define STORE(at, sum) VMOVUPD sum, at(DI)

// COLUMNS sums groups of n columns in registers, while there are that many.
#define COLUMNS(vectors, n, group, row, next) \
group:                             \
	CMPQ         CX, $n;           \
	JLT          next;             \
	vectors(LOAD);                 \
	MOVQ         SI, DX;           \
	XORQ         AX, AX;           \
row:                               \
	VBROADCASTSD (BX)(AX*8), Y15;  \
	vectors(TERM);                 \
	ADDQ         R9, DX;           \
	INCQ         AX;               \
	CMPQ         AX, R8;           \
	JLT          row;              \
	vectors(STORE);                \
	ADDQ         $(8*n), DI;       \
	ADDQ         $(8*n), SI;       \
	SUBQ         $n, CX;           \
	JMP          group;            \
next:

// func combineRows(dst *float64, n int, weights *float64, count int, rows *float64, strideBytes int)
TEXT ·combineRows(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ n+8(FP), CX
	MOVQ weights+16(FP), BX
	MOVQ count+24(FP), R8
	MOVQ rows+32(FP), SI
	MOVQ strideBytes+40(FP), R9
	COLUMNS(VECTORS8, 32, group32, row32, next32)
	COLUMNS(VECTORS6, 24, group24, row24, next24)
	COLUMNS(VECTORS4, 16, group16, row16, next16)
	COLUMNS(VECTORS3, 12, group12, row12, next12)
	COLUMNS(VECTORS2, 8, group8, row8, next8)
	COLUMNS(VECTORS1, 4, group4, row4, next4)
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
