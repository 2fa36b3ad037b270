#include "go_asm.h"
#include "textflag.h"

// A tile of six rows by one to four panels is summed in Z0-Z23, each sum in the
// order of the tiles of AVX2. Z24-Z27 hold a row of B, and K1-K4 mask the columns.
// R15 points at the wideProduct, R14 counts its rows, and R8-R13 point at those
// of A. BX walks down the first panel, and the others lie DX apart.

#define PANELS1(do, x, s0, s1, s2, s3) do(x, s0, Z24, (BX), 0, K1)
#define PANELS2(do, x, s0, s1, s2, s3) PANELS1(do, x, s0, s1, s2, s3); do(x, s1, Z25, (BX)(DX*1), 64, K2)
#define PANELS3(do, x, s0, s1, s2, s3) PANELS2(do, x, s0, s1, s2, s3); do(x, s2, Z26, (BX)(DX*2), 128, K3)
#define PANELS4(do, x, s0, s1, s2, s3) PANELS3(do, x, s0, s1, s2, s3); do(x, s3, Z27, (BX)(SI*1), 192, K4)

#define ROWS(do, panels) \
	do(panels, 0, R8, Z28, Z0, Z1, Z2, Z3);      \
	do(panels, 1, R9, Z29, Z4, Z5, Z6, Z7);      \
	do(panels, 2, R10, Z30, Z8, Z9, Z10, Z11);   \
	do(panels, 3, R11, Z31, Z12, Z13, Z14, Z15); \
	do(panels, 4, R12, Z28, Z16, Z17, Z18, Z19); \
	do(panels, 5, R13, Z29, Z20, Z21, Z22, Z23)

#define CLEAR(x, sum, b, from, at, mask) VPXORD sum, sum, sum; PREFETCHT0 at(CX)
#define LOAD(x, sum, b, from, at, mask) VMOVUPS from, b
#define TERM(x, sum, b, from, at, mask) FMA b, x, sum
#define STORE(x, sum, b, from, at, mask) MOVE sum, mask, at(CX)
#define ADD(x, sum, b, from, at, mask) PLUS at(CX), sum, mask, sum; MOVE sum, mask, at(CX)

// ROWAT sets to to the address of row AX of a matrix.
#define ROWAT(data, rows, to) \
	MOVQ rows(R15), to;  \
	MOVL (to)(AX*4), BX; \
	MOVQ data(R15), to;  \
	LEAQ (to)(BX*SIZE), to

// Rows beyond the last, which is DI, repeat it and are not stored.
#define BEGIN(panels, i, row, x, s0, s1, s2, s3) \
	LEAQ    i(R14), AX;                           \
	CMPQ    AX, DI;                               \
	CMOVQGT DI, AX;                               \
	ROWAT(wideProduct_a, wideProduct_aRows, row); \
	ROWAT(wideProduct_c, wideProduct_cRows, CX);  \
	panels(CLEAR, x, s0, s1, s2, s3)

#define MULTIPLY(panels, i, row, x, s0, s1, s2, s3) BROADCAST (row)(AX*SIZE), x; panels(TERM, x, s0, s1, s2, s3)

#define TARGET MOVQ R14, AX; ROWAT(wideProduct_c, wideProduct_cRows, CX)
#define ADVANCE INCQ R14; CMPQ R14, wideProduct_rows(R15); JEQ done
#define STOREROW(panels, i, row, x, s0, s1, s2, s3) TARGET; panels(STORE, x, s0, s1, s2, s3); ADVANCE
#define ADDROW(panels, i, row, x, s0, s1, s2, s3) TARGET; panels(ADD, x, s0, s1, s2, s3); ADVANCE

#define TILES(panels, tile, step, store) \
tile:                                    \
	MOVQ wideProduct_rows(R15), DI;      \
	DECQ DI;                             \
	ROWS(BEGIN, panels);                 \
	MOVQ wideProduct_b(R15), BX;         \
	MOVQ wideProduct_aCols(R15), CX;     \
	MOVQ wideProduct_depth(R15), DI;     \
	PCALIGN $64;                         \
step:                                    \
	MOVL (CX), AX;                       \
	panels(LOAD, Z0, Z0, Z0, Z0, Z0);    \
	ROWS(MULTIPLY, panels);              \
	ADDQ $4, CX;                         \
	ADDQ $64, BX;                        \
	DECQ DI;                             \
	JNZ  step;                           \
	CMPB wideProduct_overwrite(R15), $0; \
	JNE  store;                          \
	ROWS(ADDROW, panels);                \
	JMP  tile;                           \
store:                                   \
	ROWS(STOREROW, panels);              \
	JMP  tile

#define PRODUCT \
	MOVQ     p+0(FP), R15;                 \
	MOVQ     panels+8(FP), AX;             \
	KMOVQ    wideProduct_columns(R15), K1; \
	KSHIFTRQ $(64/SIZE), K1, K2;           \
	KSHIFTRQ $(64/SIZE), K2, K3;           \
	KSHIFTRQ $(64/SIZE), K3, K4;           \
	MOVQ     wideProduct_depth(R15), DX;   \
	SHLQ     $6, DX;                       \
	LEAQ     (DX)(DX*2), SI;               \
	XORQ     R14, R14;                     \
	CMPQ     AX, $2;                       \
	JLT      tile1;                        \
	JEQ      tile2;                        \
	CMPQ     AX, $3;                       \
	JEQ      tile3;                        \
	TILES(PANELS4, tile4, step4, store4);  \
	TILES(PANELS3, tile3, step3, store3);  \
	TILES(PANELS2, tile2, step2, store2);  \
	TILES(PANELS1, tile1, step1, store1);  \
done:                                      \
	VZEROUPPER;                            \
	RET

#define SIZE 4
#define BROADCAST VBROADCASTSS
#define FMA VFMADD231PS
#define PLUS VADDPS
#define MOVE VMOVUPS

// func wideTiles32(p *wideProduct, panels int)
TEXT ·wideTiles32(SB), NOSPLIT, $0-16
	PRODUCT

#undef SIZE
#undef BROADCAST
#undef FMA
#undef PLUS
#undef MOVE
#define SIZE 8
#define BROADCAST VBROADCASTSD
#define FMA VFMADD231PD
#define PLUS VADDPD
#define MOVE VMOVUPD

// func wideTiles64(p *wideProduct, panels int)
TEXT ·wideTiles64(SB), NOSPLIT, $0-16
	PRODUCT
