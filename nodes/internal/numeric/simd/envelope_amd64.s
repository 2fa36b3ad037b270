#include "go_asm.h"
#include "textflag.h"
#include "widths_amd64.h"

// The positions of 16 samples, in half samples.
DATA evens<>+0(SB)/8, $0x0000000200000000
DATA evens<>+8(SB)/8, $0x0000000600000004
DATA evens<>+16(SB)/8, $0x0000000a00000008
DATA evens<>+24(SB)/8, $0x0000000e0000000c
DATA evens<>+32(SB)/8, $0x0000001200000010
DATA evens<>+40(SB)/8, $0x0000001600000014
DATA evens<>+48(SB)/8, $0x0000001a00000018
DATA evens<>+56(SB)/8, $0x0000001e0000001c
GLOBL evens<>(SB), RODATA|NOPTR, $64

// A long series does not stay in the nearer caches, so it is fetched so many bytes ahead.
#define AHEAD 2048

#define SPLAT(value, dst) MOVL value, AX; VMOVD AX, X0; VPBROADCASTD X0, dst

// These append the samples in V1 that a mask marks to an envelope's knots. At
// most every other one is marked. V14 holds their positions.
#define APPEND256(mask, cursor, at, y, knot) \
	MOVQ    envelopeCursor_starts(cursor), DX;   \
	MOVB    mask, (DX)(BX*1);                    \
	LEAQ    (mask*4), DX;                        \
	VMOVDQU markTables_positions(R15)(DX*8), Y4; \
	VPERMD  Y14, Y4, Y5;                         \
	VPERMPS Y1, Y4, Y6;                          \
	VMOVDQU X5, (at)(knot*4);                    \
	VMOVUPS X6, (y)(knot*4);                     \
	POPCNTL mask, mask;                          \
	ADDQ    mask, knot

#define APPEND512(mask, cursor, at, y, knot) \
	MOVQ        envelopeCursor_starts(cursor), DX; \
	KMOVW       mask, AX;                          \
	MOVW        AX, (DX)(BX*1);                    \
	VMOVDQA64   Z14, Z5;                           \
	VMOVAPS     Z1, Z6;                            \
	VPCOMPRESSD Z14, mask, Z5;                     \
	VCOMPRESSPS Z1, mask, Z6;                      \
	VMOVDQU     Y5, (at)(knot*4);                  \
	VMOVUPS     Y6, (y)(knot*4);                   \
	POPCNTL     AX, AX;                            \
	ADDQ        AX, knot

#define LESS $1
#define EQUALORNAN $8

// func strictExtrema(upper, lower *envelopeCursor, x *float32, from, steps int) int
TEXT ·strictExtrema(SB), NOSPLIT, $0-48
	MOVQ upper+0(FP), DI
	MOVQ lower+8(FP), R14
	MOVQ envelopeCursor_at(DI), R8
	MOVQ envelopeCursor_y(DI), R9
	MOVQ envelopeCursor_knot(DI), R10
	MOVQ envelopeCursor_at(R14), R11
	MOVQ envelopeCursor_y(R14), R12
	MOVQ envelopeCursor_knot(R14), R13
	MOVQ x+16(FP), SI
	MOVQ from+24(FP), BX
	MOVQ steps+32(FP), CX
	LEAQ (SI)(BX*4), SI
	LEAQ (BX)(BX*1), DX
	SHRQ $3, BX // it counts bytes of marks
	SHRQ $3, CX
	IFWIDE(wide)
	MOVQ ·marks(SB), R15
	SPLAT(DX, Y14)
	SPLAT($16, Y15)
	VPADDD evens<>(SB), Y14, Y14

eight:
	CMPQ      BX, CX
	JGE       done
	PREFETCHT0 AHEAD(SI)
	VMOVUPS   -4(SI), Y0
	VMOVUPS   (SI), Y1
	VMOVUPS   4(SI), Y2
	VCMPPS    EQUALORNAN, Y2, Y1, Y3
	VTESTPS   Y3, Y3
	JNE       done
	VCMPPS    LESS, Y1, Y0, Y0 // it rose
	VCMPPS    LESS, Y2, Y1, Y2 // it will rise
	VANDNPS   Y0, Y2, Y3
	VMOVMSKPS Y3, AX
	APPEND256(AX, DI, R8, R9, R10)
	VANDNPS   Y2, Y0, Y3
	VMOVMSKPS Y3, AX
	APPEND256(AX, R14, R11, R12, R13)
	VPADDD    Y15, Y14, Y14
	ADDQ      $32, SI
	INCQ      BX
	JMP       eight

wide:
	SPLAT(DX, Z14)
	SPLAT($32, Z15)
	VPADDD evens<>(SB), Z14, Z14
	DECQ   CX

sixteen:
	CMPQ     BX, CX
	JGE      done
	PREFETCHT0 AHEAD(SI)
	VMOVUPS  -4(SI), Z0
	VMOVUPS  (SI), Z1
	VMOVUPS  4(SI), Z2
	VCMPPS   EQUALORNAN, Z2, Z1, K3
	KORTESTW K3, K3
	JNE      done
	VCMPPS   LESS, Z1, Z0, K1
	VCMPPS   LESS, Z2, Z1, K2
	KANDNW   K1, K2, K3
	APPEND512(K3, DI, R8, R9, R10)
	KANDNW   K2, K1, K3
	APPEND512(K3, R14, R11, R12, R13)
	VPADDD   Z15, Z14, Z14
	ADDQ     $64, SI
	ADDQ     $2, BX
	JMP      sixteen

done:
	MOVQ R10, envelopeCursor_knot(DI)
	MOVQ R13, envelopeCursor_knot(R14)
	SHLQ $3, BX
	MOVQ BX, ret+40(FP)
	VZEROUPPER
	RET

// These set a vector to the number of pieces that have started by each sample,
// and count to the last of those numbers.
#define PIECES256(cursor, pieces, count) \
	MOVQ    envelopeCursor_starts(cursor), DX;           \
	MOVBLZX (DX)(BX*1), count;                           \
	LEAQ    (count*8), AX;                               \
	VMOVDQU markTables_countsIfFirst(R15)(AX*8), pieces; \
	POPCNTL count, count

#define PIECES512(cursor, pieces, count) \
	MOVQ      envelopeCursor_starts(cursor), DX;                    \
	MOVBLZX   (DX)(BX*1), AX;                                       \
	SHLL      $6, AX;                                               \
	VMOVDQU32 markTables_countsIfFirst(R15)(AX*1), pieces;          \
	MOVBLZX   1(DX)(BX*1), AX;                                      \
	SHLL      $6, AX;                                               \
	VPADDD    markTables_countsIfSecond(R15)(AX*1), pieces, pieces; \
	MOVWLZX   (DX)(BX*1), count;                                    \
	POPCNTL   count, count

// PICK gives each sample the value that a field has for its piece. It chooses
// among those that fit into loaded, which is all or half of V3.
#define PICK(w, loaded, field, cursor, knot, pieces, dst) \
	MOVQ    field(cursor), DX;    \
	VMOVUPS (DX)(knot*4), loaded; \
	VPERMPS V3(w), pieces, dst

#define HORNER(w, loaded, field, cursor, knot, pieces, sum) \
	PICK(w, loaded, field, cursor, knot, pieces, V3(w)); \
	VMULPS V2(w), sum, sum;                              \
	VADDPS V3(w), sum, sum

#define EVALUATE(w, loaded, cursor, knot, pieces, sum) \
	PICK(w, loaded, envelopeCursor_at, cursor, knot, pieces, V2(w)); \
	VPSUBD    V2(w), V14(w), V2(w);                                  \
	VCVTDQ2PS V2(w), V2(w);                                          \
	PICK(w, loaded, envelopeCursor_d, cursor, knot, pieces, sum);    \
	HORNER(w, loaded, envelopeCursor_c, cursor, knot, pieces, sum);  \
	HORNER(w, loaded, envelopeCursor_b, cursor, knot, pieces, sum);  \
	HORNER(w, loaded, envelopeCursor_y, cursor, knot, pieces, sum)

#define SUBTRACT(w, loaded, loop) \
	EVALUATE(w, loaded, DI, R10, V6(w), V4(w));  \
	EVALUATE(w, loaded, R14, R13, V7(w), V5(w)); \
	VADDPS     V5(w), V4(w), V4(w);              \
	VMULPS     V13(w), V4(w), V4(w);             \
	PREFETCHT0 AHEAD(SI);                        \
	VMOVUPS    (SI), V0(w);                      \
	VSUBPS     V4(w), V0(w), V0(w);              \
	VMOVUPS    V0(w), (SI);                      \
	VPADDD     V15(w), V14(w), V14(w);           \
	ADDQ       R8, R10;                          \
	ADDQ       R9, R13;                          \
	ADDQ       $BYTES(w), SI;                    \
	ADDQ       $w(1, 2), BX;                     \
	SUBQ       $SINGLES(w), CX;                  \
	JGT        loop;                             \
	JMP        done

#define CONSTANTS(w) \
	VMOVUPS evens<>(SB), V14(w);    \
	SPLAT($(2*SINGLES(w)), V15(w)); \
	SPLAT($0x3f000000, V13(w)) // 0.5

// A vector of samples lies within a vector of pieces, so a permutation hands
// each its coefficients, and no branch depends on the length of a piece.
//
// func subtractEnvelopes(upper, lower *envelopeCursor, x *float32, n int)
TEXT ·subtractEnvelopes(SB), NOSPLIT, $0-32
	MOVQ upper+0(FP), DI
	MOVQ lower+8(FP), R14
	MOVQ x+16(FP), SI
	MOVQ n+24(FP), CX
	MOVQ ·marks(SB), R15
	XORQ BX, BX
	XORQ R10, R10
	XORQ R13, R13
	IFWIDE(wide)
	CONSTANTS(AVX2)

eight:
	PIECES256(DI, Y6, R8)
	PIECES256(R14, Y7, R9)
	SUBTRACT(AVX2, Y3, eight)

wide:
	CONSTANTS(AVX512)

	// Loads of 64 bytes across cache lines are slow, and eight pieces mostly do.
sixteen:
	PIECES512(DI, Z6, R8)
	PIECES512(R14, Z7, R9)
	MOVL  R8, AX
	ORL   R9, AX
	TESTL $8, AX
	JNE   crowded
	SUBTRACT(AVX512, Y3, sixteen)

crowded:
	SUBTRACT(AVX512, Z3, sixteen)

done:
	MOVQ R10, envelopeCursor_knot(DI)
	MOVQ R13, envelopeCursor_knot(R14)
	VZEROUPPER
	RET

// SPAN gives the width of the spans from the knots at an offset, and their rise.
#define SPAN(w, offset, width, rise) \
	VMOVUPS   (offset+4)(SI)(AX*1), width;    \
	VPSUBD    offset(SI)(AX*1), width, width; \
	VCVTDQ2PS width, width;                   \
	VMOVUPS   (offset+4)(BX)(AX*1), rise;     \
	VSUBPS    offset(BX)(AX*1), rise, rise

#define NEXT(w, loop) \
	ADDQ $BYTES(w), AX;   \
	SUBQ $SINGLES(w), CX; \
	JGT  loop;            \
	VZEROUPPER;           \
	RET

#define EQUATIONS(w, loop) \
	SPLAT($0xbf000000, V14(w)); /* -0.5 */     \
	SPLAT($0x40400000, V15(w)); /* 3 */        \
	XORQ    AX, AX;                            \
loop:                                          \
	SPAN(w, 0, V0(w), V1(w));                  \
	SPAN(w, 4, V2(w), V3(w));                  \
	VADDPS  V2(w), V0(w), V4(w);               \
	VDIVPS  V4(w), V14(w), V4(w);              \
	VDIVPS  V0(w), V1(w), V1(w);               \
	VDIVPS  V2(w), V3(w), V3(w);               \
	VMULPS  V4(w), V0(w), V0(w);               \
	VMULPS  V4(w), V2(w), V2(w);               \
	VSUBPS  V3(w), V1(w), V1(w);               \
	VMULPS  V15(w), V1(w), V1(w);              \
	VMULPS  V4(w), V1(w), V1(w);               \
	VMOVUPS V0(w), Equations_Before(DI)(AX*1); \
	VMOVUPS V2(w), Equations_After(DI)(AX*1);  \
	VMOVUPS V1(w), Equations_Value(DI)(AX*1);  \
	NEXT(w, loop)

// func knotEquations(before *float32, at *int32, y *float32, n int)
TEXT ·knotEquations(SB), NOSPLIT, $0-32
	MOVQ before+0(FP), DI
	MOVQ at+8(FP), SI
	MOVQ y+16(FP), BX
	MOVQ n+24(FP), CX
	IFWIDE(wide)
	EQUATIONS(AVX2, eight)

wide:
	EQUATIONS(AVX512, sixteen)

// DI, SI and BX point to a row's former neighbour, itself, and its latter.
#define REDUCE(w, loop) \
	SPLAT($0x3f800000, V15(w)); /* 1 */               \
	XORQ    AX, AX;                                   \
loop:                                                 \
	VMOVUPS Equations_Before(SI)(AX*1), V0(w);        \
	VMOVUPS Equations_After(SI)(AX*1), V1(w);         \
	VMULPS  Equations_After(DI)(AX*1), V0(w), V2(w);  \
	VMULPS  Equations_Before(BX)(AX*1), V1(w), V3(w); \
	VSUBPS  V2(w), V15(w), V2(w);                     \
	VSUBPS  V3(w), V2(w), V2(w);                      \
	VDIVPS  V2(w), V15(w), V2(w);                     \
	VMULPS  Equations_Value(DI)(AX*1), V0(w), V3(w);  \
	VMULPS  Equations_Value(BX)(AX*1), V1(w), V4(w);  \
	VADDPS  Equations_Value(SI)(AX*1), V3(w), V3(w);  \
	VADDPS  V4(w), V3(w), V3(w);                      \
	VMULPS  Equations_Before(DI)(AX*1), V0(w), V0(w); \
	VMULPS  Equations_After(BX)(AX*1), V1(w), V1(w);  \
	VMULPS  V2(w), V0(w), V0(w);                      \
	VMULPS  V2(w), V1(w), V1(w);                      \
	VMULPS  V2(w), V3(w), V3(w);                      \
	VMOVUPS V0(w), Equations_Before(DI)(AX*1);        \
	VMOVUPS V1(w), Equations_After(DI)(AX*1);         \
	VMOVUPS V3(w), Equations_Value(DI)(AX*1);         \
	NEXT(w, loop)

// func reduceEquations(before *float32, n, reach int)
TEXT ·reduceEquations(SB), NOSPLIT, $0-24
	MOVQ before+0(FP), DI
	MOVQ n+8(FP), CX
	MOVQ reach+16(FP), AX
	LEAQ (DI)(AX*4), SI
	LEAQ (DI)(AX*8), BX
	IFWIDE(wide)
	REDUCE(AVX2, eight)

wide:
	REDUCE(AVX512, sixteen)

#define JOIN(w, loop) \
	SPLAT($0x3eaaaaab, V14(w)); /* 1/3 */ \
	SPLAT($0x3f800000, V15(w)); /* 1 */   \
	XORQ    AX, AX;                       \
loop:                                     \
	SPAN(w, 0, V0(w), V1(w));             \
	VDIVPS  V0(w), V15(w), V2(w);         \
	VMOVUPS (R9)(AX*1), V3(w);            \
	VMOVUPS 4(R9)(AX*1), V4(w);           \
	VADDPS  V3(w), V3(w), V5(w);          \
	VADDPS  V4(w), V5(w), V5(w);          \
	VMULPS  V5(w), V0(w), V0(w);          \
	VMULPS  V14(w), V0(w), V0(w);         \
	VMULPS  V2(w), V1(w), V1(w);          \
	VSUBPS  V0(w), V1(w), V1(w);          \
	VMOVUPS V1(w), (R8)(AX*1);            \
	VSUBPS  V3(w), V4(w), V4(w);          \
	VMULPS  V2(w), V4(w), V4(w);          \
	VMULPS  V14(w), V4(w), V4(w);         \
	VMOVUPS V4(w), (R10)(AX*1);           \
	NEXT(w, loop)

// func joinPieces(e *envelopeCursor, n int)
TEXT ·joinPieces(SB), NOSPLIT, $0-16
	MOVQ e+0(FP), DI
	MOVQ n+8(FP), CX
	MOVQ envelopeCursor_at(DI), SI
	MOVQ envelopeCursor_y(DI), BX
	MOVQ envelopeCursor_b(DI), R8
	MOVQ envelopeCursor_c(DI), R9
	MOVQ envelopeCursor_d(DI), R10
	IFWIDE(wide)
	JOIN(AVX2, eight)

wide:
	JOIN(AVX512, sixteen)
