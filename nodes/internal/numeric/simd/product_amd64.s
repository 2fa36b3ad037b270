#include "textflag.h"

// A tile of six rows by two vectors is summed in Y0-Y11. R8-R13 point at the
// rows of A, and AX holds the offset of a column.

#define ROW(row, scratch, left, right) \
	VBROADCASTSS (row)(AX*4), scratch; \
	VFMADD231PS  Y12, scratch, left;   \
	VFMADD231PS  Y13, scratch, right

#define STEP(k) \
	MOVL    (4*k)(CX), AX;      \
	VMOVUPS (64*k)(BX), Y12;    \
	VMOVUPS (64*k+32)(BX), Y13; \
	ROW(R8, Y14, Y0, Y1);       \
	ROW(R9, Y15, Y2, Y3);       \
	ROW(R10, Y14, Y4, Y5);      \
	ROW(R11, Y15, Y6, Y7);      \
	ROW(R12, Y14, Y8, Y9);      \
	ROW(R13, Y15, Y10, Y11)

#define BEGIN(i, row, left, right) \
	MOVL       (4*i)(SI), AX;    \
	LEAQ       (BX)(AX*4), row;  \
	MOVL       (4*i)(DI), AX;    \
	PREFETCHT0 (CX)(AX*4);       \
	PREFETCHT0 60(CX)(AX*4);     \
	VXORPS     left, left, left; \
	VXORPS     right, right, right

#define STORE(i, left, right) \
	MOVL    (4*i)(DI), AX;    \
	VMOVUPS left, (CX)(AX*4); \
	VMOVUPS right, 32(CX)(AX*4)

#define ADD(i, left, right) \
	MOVL    (4*i)(DI), AX;              \
	VADDPS  (CX)(AX*4), left, left;     \
	VADDPS  32(CX)(AX*4), right, right; \
	VMOVUPS left, (CX)(AX*4);           \
	VMOVUPS right, 32(CX)(AX*4)

#define EACHROW(do) do(0, Y0, Y1); do(1, Y2, Y3); do(2, Y4, Y5); do(3, Y6, Y7); do(4, Y8, Y9); do(5, Y10, Y11)

// func indexedTiles(c *float32, cRows *int32, a *float32, aRows, aCols *int32, panel *float32, depth, tiles int, overwrite bool)
TEXT ·indexedTiles(SB), NOSPLIT, $0-65
	MOVQ cRows+8(FP), DI
	MOVQ aRows+24(FP), SI
	MOVQ tiles+56(FP), R14

tile:
	MOVQ a+16(FP), BX
	MOVQ c+0(FP), CX
	BEGIN(0, R8, Y0, Y1)
	BEGIN(1, R9, Y2, Y3)
	BEGIN(2, R10, Y4, Y5)
	BEGIN(3, R11, Y6, Y7)
	BEGIN(4, R12, Y8, Y9)
	BEGIN(5, R13, Y10, Y11)
	MOVQ aCols+32(FP), CX
	MOVQ panel+40(FP), BX
	MOVQ depth+48(FP), DX
	SUBQ $4, DX
	JLT  rest

	PCALIGN $32

four:
	STEP(0)
	STEP(1)
	STEP(2)
	STEP(3)
	ADDQ $16, CX
	ADDQ $256, BX
	SUBQ $4, DX
	JGE  four

rest:
	ADDQ $4, DX
	JZ   finish

one:
	STEP(0)
	ADDQ $4, CX
	ADDQ $64, BX
	DECQ DX
	JNZ  one

finish:
	MOVQ c+0(FP), CX
	CMPB overwrite+64(FP), $0
	JNE  store
	EACHROW(ADD)
	JMP  next

store:
	EACHROW(STORE)

next:
	ADDQ $24, SI
	ADDQ $24, DI
	DECQ R14
	JNZ  tile
	VZEROUPPER
	RET

// A narrow tile is summed in Y0-Y5, in the same order as a whole one.

#define NARROWBEGIN(i, row, sum) \
	MOVL   (4*i)(SI), AX;   \
	LEAQ   (BX)(AX*4), row; \
	VXORPS sum, sum, sum

#define NARROWROW(i, row, sum) \
	VBROADCASTSS (row)(AX*4), Y14; \
	VFMADD231PS  Y12, Y14, sum

#define NARROWROWS(do) do(0, R8, Y0); do(1, R9, Y1); do(2, R10, Y2); do(3, R11, Y3); do(4, R12, Y4); do(5, R13, Y5)

#define NARROWSTORE(i, sum) MOVL (4*i)(DI), AX; VMOVUPS sum, (CX)(AX*4)
#define NARROWADD(i, sum) MOVL (4*i)(DI), AX; VADDPS (CX)(AX*4), sum, sum; VMOVUPS sum, (CX)(AX*4)

#define EIGHTS(do) do(0, Y0); do(1, Y1); do(2, Y2); do(3, Y3); do(4, Y4); do(5, Y5); JMP next
#define FOURS(do) do(0, X0); do(1, X1); do(2, X2); do(3, X3); do(4, X4); do(5, X5); JMP next

// func narrowTiles(c *float32, cRows *int32, a *float32, aRows, aCols *int32, panel *float32, depth, tiles, cols int, overwrite bool)
TEXT ·narrowTiles(SB), NOSPLIT, $0-73
	MOVQ cRows+8(FP), DI
	MOVQ aRows+24(FP), SI
	MOVQ tiles+56(FP), R14

tile:
	MOVQ a+16(FP), BX
	NARROWROWS(NARROWBEGIN)
	MOVQ aCols+32(FP), CX
	MOVQ panel+40(FP), BX
	MOVQ depth+48(FP), DX

	PCALIGN $32

step:
	MOVL    (CX), AX
	VMOVUPS (BX), Y12
	NARROWROWS(NARROWROW)
	ADDQ    $4, CX
	ADDQ    $64, BX
	DECQ    DX
	JNZ     step

	MOVQ c+0(FP), CX
	CMPQ cols+64(FP), $4
	JEQ  four
	CMPB overwrite+72(FP), $0
	JNE  store8
	EIGHTS(NARROWADD)

store8:
	EIGHTS(NARROWSTORE)

four:
	CMPB overwrite+72(FP), $0
	JNE  store4
	FOURS(NARROWADD)

store4:
	FOURS(NARROWSTORE)

next:
	ADDQ $24, SI
	ADDQ $24, DI
	DECQ R14
	JNZ  tile
	VZEROUPPER
	RET

// func copyPanel(dst, src *float32, strideBytes, depth int)
TEXT ·copyPanel(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ strideBytes+16(FP), DX
	MOVQ depth+24(FP), CX

loop:
	VMOVUPS    (SI), Y0
	VMOVUPS    32(SI), Y1
	PREFETCHT1 256(SI)
	VMOVUPS    Y0, (DI)
	VMOVUPS    Y1, 32(DI)
	ADDQ       DX, SI
	ADDQ       $64, DI
	DECQ       CX
	JNZ        loop
	VZEROUPPER
	RET

// FOUR transposes four columns of the eight rows at SI and BX.
#define FOUR(from, to) \
	VMOVUPS     from(SI), X0;               \
	VMOVUPS     from(SI)(DX*1), X1;         \
	VMOVUPS     from(SI)(DX*2), X2;         \
	VMOVUPS     from(SI)(AX*1), X3;         \
	VINSERTF128 $1, from(BX), Y0, Y0;       \
	VINSERTF128 $1, from(BX)(DX*1), Y1, Y1; \
	VINSERTF128 $1, from(BX)(DX*2), Y2, Y2; \
	VINSERTF128 $1, from(BX)(AX*1), Y3, Y3; \
	VUNPCKLPS   Y1, Y0, Y4;                 \
	VUNPCKHPS   Y1, Y0, Y5;                 \
	VUNPCKLPS   Y3, Y2, Y6;                 \
	VUNPCKHPS   Y3, Y2, Y7;                 \
	VUNPCKLPD   Y6, Y4, Y0;                 \
	VUNPCKHPD   Y6, Y4, Y1;                 \
	VUNPCKLPD   Y7, Y5, Y2;                 \
	VUNPCKHPD   Y7, Y5, Y3;                 \
	VMOVUPS     Y0, to(DI);                 \
	VMOVUPS     Y1, (to+64)(DI);            \
	VMOVUPS     Y2, (to+128)(DI);           \
	VMOVUPS     Y3, (to+192)(DI)

// func transposeEight(dst, src *float32, strideBytes, blocks int)
TEXT ·transposeEight(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ strideBytes+16(FP), DX
	MOVQ blocks+24(FP), CX
	LEAQ (DX)(DX*2), AX
	LEAQ (SI)(DX*4), BX

loop:
	FOUR(0, 0)
	FOUR(16, 256)
	ADDQ $32, SI
	ADDQ $32, BX
	ADDQ $512, DI
	DECQ CX
	JNZ  loop
	VZEROUPPER
	RET

// func gatherSix(dst, src *float32, cols *int32, depth int)
TEXT ·gatherSix(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ cols+16(FP), BX
	MOVQ depth+24(FP), CX

loop:
	MOVL       (BX), AX
	MOVUPS     (SI)(AX*4), X0
	MOVQ       16(SI)(AX*4), DX
	PREFETCHT1 128(SI)(AX*4)
	MOVUPS     X0, (DI)
	MOVQ       DX, 16(DI)
	ADDQ       $4, BX
	ADDQ       $24, DI
	DECQ       CX
	JNZ        loop
	RET
