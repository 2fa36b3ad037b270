#include "textflag.h"

// A tile of six rows by four vectors is summed in V0-V23. V24-V27 hold a row of
// B, and V28-V31 values of A. The macros take the arrangement of lanes, S4 or D2.

#define EACHROW(do, lanes) \
	do(lanes, R6, V28, V0, V1, V2, V3);      \
	do(lanes, R7, V29, V4, V5, V6, V7);      \
	do(lanes, R8, V30, V8, V9, V10, V11);    \
	do(lanes, R9, V31, V12, V13, V14, V15);  \
	do(lanes, R10, V28, V16, V17, V18, V19); \
	do(lanes, R11, V29, V20, V21, V22, V23)

#define ZERO(lanes, row, x, s0, s1, s2, s3) \
	VEOR s0.B16, s0.B16, s0.B16; \
	VEOR s1.B16, s1.B16, s1.B16; \
	VEOR s2.B16, s2.B16, s2.B16; \
	VEOR s3.B16, s3.B16, s3.B16

#define LOADB VLD1.P 64(R3), [V24.B16, V25.B16, V26.B16, V27.B16]

#define MULTIPLY(lanes, x, s0, s1, s2, s3) \
	VFMLA V24.lanes, x.lanes, s0.lanes; \
	VFMLA V25.lanes, x.lanes, s1.lanes; \
	VFMLA V26.lanes, x.lanes, s2.lanes; \
	VFMLA V27.lanes, x.lanes, s3.lanes

#define PACKED32(lanes, row, x, s0, s1, s2, s3) VLD1R.P 4(R2), [x.S4]; MULTIPLY(S4, x, s0, s1, s2, s3)
#define PACKED64(lanes, row, x, s0, s1, s2, s3) VLD1R.P 8(R2), [x.D2]; MULTIPLY(D2, x, s0, s1, s2, s3)

// ADDROW adds to the row at R0. V28 holds ones, which makes the product exact.
#define ADDROW(lanes, s0, s1, s2, s3) \
	VLD1  (R0), [V24.B16, V25.B16, V26.B16, V27.B16]; \
	VFMLA s0.lanes, V28.lanes, V24.lanes;             \
	VFMLA s1.lanes, V28.lanes, V25.lanes;             \
	VFMLA s2.lanes, V28.lanes, V26.lanes;             \
	VFMLA s3.lanes, V28.lanes, V27.lanes;             \
	VST1  [V24.B16, V25.B16, V26.B16, V27.B16], (R0)

#define ONES32 MOVD $0x3f800000, R5; VDUP R5, V28.S4
#define ONES64 MOVD $0x3ff0000000000000, R5; VDUP R5, V28.D2

#define ADDSTRIDED(lanes, row, x, s0, s1, s2, s3) ADDROW(lanes, s0, s1, s2, s3); ADD R1, R0

#define TILE(lanes, step, ones) \
	MOVD c+0(FP), R0;           \
	MOVD strideBytes+8(FP), R1; \
	MOVD a+16(FP), R2;          \
	MOVD b+24(FP), R3;          \
	MOVD depth+32(FP), R4;      \
	EACHROW(ZERO, lanes);       \
loop:                           \
	LOADB;                      \
	EACHROW(step, lanes);       \
	SUBS $1, R4;                \
	BNE  loop;                  \
	ones;                       \
	EACHROW(ADDSTRIDED, lanes); \
	RET

// R6-R11 point at the rows of A, and R5 holds the offset of a column. R12 walks
// along the offsets of A's rows, and R13 along those of C's.
#define BEGIN(lanes, row, x, s0, s1, s2, s3) MOVWU.P 4(R12), R5; ADD R5<<2, R14, row; ZERO(lanes, row, x, s0, s1, s2, s3)
#define INDEXED(lanes, row, x, s0, s1, s2, s3) ADD R5<<2, row, R0; VLD1R (R0), [x.S4]; MULTIPLY(S4, x, s0, s1, s2, s3)
#define TARGET MOVWU.P 4(R13), R5; ADD R5<<2, R1, R0
#define ADDINDEXED(lanes, row, x, s0, s1, s2, s3) TARGET; ADDROW(S4, s0, s1, s2, s3)
#define STORE(lanes, row, x, s0, s1, s2, s3) TARGET; VST1 [s0.B16, s1.B16, s2.B16, s3.B16], (R0)

// func tile32(c unsafe.Pointer, strideBytes int, a, b unsafe.Pointer, depth int)
TEXT ·tile32(SB), NOSPLIT, $0-40
	TILE(S4, PACKED32, ONES32)

// func tile64(c unsafe.Pointer, strideBytes int, a, b unsafe.Pointer, depth int)
TEXT ·tile64(SB), NOSPLIT, $0-40
	TILE(D2, PACKED64, ONES64)

// func indexedTiles(c *float32, cRows *int32, a *float32, aRows, aCols *int32, panel *float32, depth, tiles int, overwrite bool)
TEXT ·indexedTiles(SB), NOSPLIT, $0-65
	MOVD  c+0(FP), R1
	MOVD  cRows+8(FP), R13
	MOVD  a+16(FP), R14
	MOVD  aRows+24(FP), R12
	MOVD  tiles+56(FP), R15
	MOVBU overwrite+64(FP), R19

tile:
	EACHROW(BEGIN, S4)
	MOVD aCols+32(FP), R2
	MOVD panel+40(FP), R3
	MOVD depth+48(FP), R4

loop:
	MOVWU.P 4(R2), R5
	LOADB
	EACHROW(INDEXED, S4)
	SUBS    $1, R4
	BNE     loop
	CBNZ    R19, store
	ONES32
	EACHROW(ADDINDEXED, S4)
	B       next

store:
	EACHROW(STORE, S4)

next:
	SUBS $1, R15
	BNE  tile
	RET
