#include "go_asm.h"
#include "textflag.h"
#include "neon_arm64.h"

// A table lookup permutes bytes. TOBYTES turns the numbers of lanes into those
// of their bytes, with the constants that BYTECONSTANTS sets.
#define BYTECONSTANTS SPLAT4($0x04040404, V30); SPLAT4($0x03020100, V31)
#define TOBYTES(number, lanes) MUL4(30, number, number); VADD V31.S4, lanes.S4, lanes.S4

// BITS gathers the comparisons of eight samples into a byte, with the weights in V28 and V29.
#define BITS(low, high, dst) \
	VAND  V28.B16, low.B16, low.B16;  \
	VBIT  V29.B16, high.B16, low.B16; \
	VADDV low.S4, low;                \
	VMOV  low.S[0], dst

// APPEND adds the samples in V2 and V3 that a mask marks to an envelope's knots.
// At most four are marked. V27 holds the position of the first sample.
#define APPEND(mask, cursor, at, y, knot) \
	MOVD  envelopeCursor_starts(cursor), R15;      \
	MOVB  mask, (R15)(R3);                         \
	ADD   mask<<5, R20, R15;                       \
	VLD1  (R15), [V6.S4];                          \
	VSHL  $1, V6.S4, V7.S4;                        \
	VADD  V27.S4, V7.S4, V7.S4;                    \
	ADD   knot<<2, at, R15;                        \
	VST1  [V7.S4], (R15);                          \
	TOBYTES(6, V6);                                \
	VTBL  V6.B16, [V2.B16, V3.B16], V7.B16;        \
	ADD   knot<<2, y, R15;                         \
	VST1  [V7.S4], (R15);                          \
	ADD   mask<<6, R19, R15;                       \
	MOVWU (markTables_countsIfFirst+28)(R15), R15; \
	ADD   R15, knot

// func strictExtrema(upper, lower *envelopeCursor, x *float32, from, steps int) int
TEXT ·strictExtrema(SB), NOSPLIT, $0-48
	MOVD  upper+0(FP), R0
	MOVD  lower+8(FP), R1
	MOVD  x+16(FP), R2
	MOVD  from+24(FP), R3
	MOVD  steps+32(FP), R4
	MOVD  envelopeCursor_at(R0), R5
	MOVD  envelopeCursor_y(R0), R6
	MOVD  envelopeCursor_knot(R0), R7
	MOVD  envelopeCursor_at(R1), R8
	MOVD  envelopeCursor_y(R1), R9
	MOVD  envelopeCursor_knot(R1), R10
	MOVD  ·marks(SB), R19
	ADD   $markTables_positions, R19, R20
	ADD   R3<<2, R2
	LSL   $1, R3, R11
	VDUP  R11, V27.S4
	SPLAT4($16, V26)
	VMOVQ $0x0000000200000001, $0x0000000800000004, V28
	VSHL  $4, V28.S4, V29.S4
	BYTECONSTANTS
	LSR   $3, R3 // it counts bytes of marks
	LSR   $3, R4

	// R14 is 1 if the last step rose.
	FMOVS -4(R2), F0
	FMOVS (R2), F1
	FCMPS F0, F1
	CSET  GT, R14

eight:
	CMP  R4, R3
	BGE  done
	VLD1 (R2), [V2.S4, V3.S4]
	ADD  $4, R2, R15
	VLD1 (R15), [V4.S4, V5.S4]
	FCMGT4(2, 4, 0)
	FCMGT4(3, 5, 1)
	BITS(V0, V1, R11)         // it will rise
	FCMGT4(4, 2, 0)
	FCMGT4(5, 3, 1)
	BITS(V0, V1, R12)         // it will fall
	ORR  R11, R12, R13
	CMP  $0xff, R13
	BNE  done
	ORR  R11<<1, R14, R13     // it rose
	LSR  $7, R11, R14
	AND  R13, R12
	BIC  R13, R11
	APPEND(R12, R0, R5, R6, R7)
	APPEND(R11, R1, R8, R9, R10)
	VADD V26.S4, V27.S4, V27.S4
	ADD  $32, R2
	ADD  $1, R3
	B    eight

done:
	MOVD R7, envelopeCursor_knot(R0)
	MOVD R10, envelopeCursor_knot(R1)
	LSL  $3, R3
	MOVD R3, ret+40(FP)
	RET

// PICK gives each of eight samples the value that a field has for its piece.
#define PICK(field, cursor, knot, low, high) \
	MOVD field(cursor), R15;                \
	ADD  knot<<2, R15;                      \
	VLD1 (R15), [V2.S4, V3.S4];             \
	VTBL V0.B16, [V2.B16, V3.B16], low.B16; \
	VTBL V1.B16, [V2.B16, V3.B16], high.B16

#define HORNER(field, cursor, knot) \
	PICK(field, cursor, knot, V6, V7); \
	FMUL4(4, 8, 8);                    \
	FMUL4(5, 9, 9);                    \
	FADD4(6, 8, 8);                    \
	FADD4(7, 9, 9)

// EVALUATE sets V8 and V9 to an envelope at the positions in V28 and V29.
#define EVALUATE(cursor, knot) \
	MOVD  envelopeCursor_starts(cursor), R15;      \
	MOVBU (R15)(R4), R11;                          \
	ADD   R11<<6, R19, R11;                        \
	VLD1  (R11), [V0.S4, V1.S4];                   \
	TOBYTES(0, V0);                                \
	TOBYTES(1, V1);                                \
	PICK(envelopeCursor_at, cursor, knot, V4, V5); \
	VSUB  V4.S4, V28.S4, V4.S4;                    \
	VSUB  V5.S4, V29.S4, V5.S4;                    \
	SCVTF4(4, 4);                                  \
	SCVTF4(5, 5);                                  \
	PICK(envelopeCursor_d, cursor, knot, V8, V9);  \
	HORNER(envelopeCursor_c, cursor, knot);        \
	HORNER(envelopeCursor_b, cursor, knot);        \
	HORNER(envelopeCursor_y, cursor, knot);        \
	MOVWU 28(R11), R11;                            \
	ADD   R11, knot

// func subtractEnvelopes(upper, lower *envelopeCursor, x *float32, n int)
TEXT ·subtractEnvelopes(SB), NOSPLIT, $0-32
	MOVD  upper+0(FP), R0
	MOVD  lower+8(FP), R1
	MOVD  x+16(FP), R2
	MOVD  n+24(FP), R3
	MOVD  ·marks(SB), R19
	ADD   $markTables_countsIfFirst, R19
	MOVD  ZR, R4
	MOVD  ZR, R7
	MOVD  ZR, R10
	VMOVQ $0x0000000200000000, $0x0000000600000004, V28
	VMOVQ $0x0000000a00000008, $0x0000000e0000000c, V29
	SPLAT4($16, V27)
	SPLAT4($0x3f000000, V26) // 0.5
	BYTECONSTANTS

eight:
	EVALUATE(R0, R7)
	COPY(V8, V10)
	COPY(V9, V11)
	EVALUATE(R1, R10)
	FADD4(8, 10, 8)
	FADD4(9, 11, 9)
	FMUL4(26, 8, 8)
	FMUL4(26, 9, 9)
	VLD1   (R2), [V0.S4, V1.S4]
	FSUB4(8, 0, 0)
	FSUB4(9, 1, 1)
	VST1.P [V0.S4, V1.S4], 32(R2)
	VADD   V27.S4, V28.S4, V28.S4
	VADD   V27.S4, V29.S4, V29.S4
	ADD    $1, R4
	SUBS   $8, R3
	BGT    eight
	MOVD   R7, envelopeCursor_knot(R0)
	MOVD   R10, envelopeCursor_knot(R1)
	RET

// SPAN gives the width of the spans from the knots at an offset from R1 and R2,
// and their rise.
#define SPAN(offset, width, rise) \
	FMOVQ offset(R1), F16;        \
	FMOVQ (offset+4)(R1), F17;    \
	VSUB  V16.S4, V17.S4, V16.S4; \
	SCVTF4(16, width);            \
	FMOVQ offset(R2), F16;        \
	FMOVQ (offset+4)(R2), F17;    \
	FSUB4(16, 17, rise)

#define NEXT(loop) \
	ADD  $16, R0; \
	ADD  $16, R1; \
	ADD  $16, R2; \
	SUBS $4, R3;  \
	BGT  loop;    \
	RET

// func knotEquations(before *float32, at *int32, y *float32, n int)
TEXT ·knotEquations(SB), NOSPLIT, $0-32
	MOVD before+0(FP), R0
	MOVD at+8(FP), R1
	MOVD y+16(FP), R2
	MOVD n+24(FP), R3
	SPLAT4($0xbf000000, V30) // -0.5
	SPLAT4($0x40400000, V31) // 3

four:
	SPAN(0, 0, 1)
	SPAN(4, 2, 3)
	FADD4(2, 0, 4)
	FDIV4(4, 30, 4)
	FDIV4(0, 1, 1)
	FDIV4(2, 3, 3)
	FMUL4(4, 0, 0)
	FMUL4(4, 2, 2)
	FSUB4(3, 1, 1)
	FMUL4(31, 1, 1)
	FMUL4(4, 1, 1)
	FMOVQ F0, Equations_Before(R0)
	FMOVQ F2, Equations_After(R0)
	FMOVQ F1, Equations_Value(R0)
	NEXT(four)

#define ROW(at, before, after, value) \
	FMOVQ Equations_Before(at), before; \
	FMOVQ Equations_After(at), after;   \
	FMOVQ Equations_Value(at), value

// func reduceEquations(before *float32, n, reach int)
TEXT ·reduceEquations(SB), NOSPLIT, $0-24
	MOVD before+0(FP), R0
	MOVD n+8(FP), R3
	MOVD reach+16(FP), R4
	ADD  R4<<2, R0, R1
	ADD  R4<<3, R0, R2
	SPLAT4($0x3f800000, V31) // 1

four:
	ROW(R0, F10, F11, F12)
	ROW(R1, F0, F1, F2)
	ROW(R2, F20, F21, F22)
	FMUL4(11, 0, 3)
	FMUL4(20, 1, 4)
	FSUB4(3, 31, 3)
	FSUB4(4, 3, 3)
	FDIV4(3, 31, 3)
	FMUL4(12, 0, 4)
	FMUL4(22, 1, 5)
	FADD4(4, 2, 2)
	FADD4(5, 2, 2)
	FMUL4(10, 0, 0)
	FMUL4(21, 1, 1)
	FMUL4(3, 0, 0)
	FMUL4(3, 1, 1)
	FMUL4(3, 2, 2)
	FMOVQ F0, Equations_Before(R0)
	FMOVQ F1, Equations_After(R0)
	FMOVQ F2, Equations_Value(R0)
	NEXT(four)

// func joinPieces(e *envelopeCursor, n int)
TEXT ·joinPieces(SB), NOSPLIT, $0-16
	MOVD e+0(FP), R4
	MOVD n+8(FP), R3
	MOVD envelopeCursor_c(R4), R0
	MOVD envelopeCursor_at(R4), R1
	MOVD envelopeCursor_y(R4), R2
	MOVD envelopeCursor_b(R4), R5
	MOVD envelopeCursor_d(R4), R6
	SPLAT4($0x3eaaaaab, V30) // 1/3
	SPLAT4($0x3f800000, V31) // 1

four:
	SPAN(0, 0, 1)
	FDIV4(0, 31, 2)
	FMOVQ  (R0), F3
	FMOVQ  4(R0), F4
	FADD4(3, 3, 5)
	FADD4(4, 5, 5)
	FMUL4(5, 0, 0)
	FMUL4(30, 0, 0)
	FMUL4(2, 1, 1)
	FSUB4(0, 1, 1)
	VST1.P [V1.S4], 16(R5)
	FSUB4(3, 4, 4)
	FMUL4(2, 4, 4)
	FMUL4(30, 4, 4)
	VST1.P [V4.S4], 16(R6)
	NEXT(four)
