#include "go_asm.h"
#include "textflag.h"
#include "neon_arm64.h"

// Each kernel rounds as its twin does on arm64, where the compiler fuses a
// product with the sum that takes it.

// An argument "inputs" is ONE, TWO or THREE. It does a step for each input, with
// its argument, its pointer and its register.
#define ONE(do) do(a+16(FP), R2, F0)
#define TWO(do) ONE(do); do(b+24(FP), R3, F1)
#define THREE(do) TWO(do); do(c+32(FP), R4, F2)

#define POINT(argument, at, to) MOVD argument, at
#define LOADFOUR(argument, at, to) FMOVQ.P 16(at), to
#define LOADONE(argument, at, to) FMOVS.P 4(at), to

// EACH runs a body from V0, V1 and V2 to V0. The last values go through its first lane.
#define EACH(inputs, body) \
	MOVD    dst+0(FP), R0; \
	MOVD    n+8(FP), R1;   \
	inputs(POINT);         \
	SUBS    $4, R1;        \
	BLT     rest;          \
four:                      \
	inputs(LOADFOUR);      \
	body;                  \
	FMOVQ.P F0, 16(R0);    \
	SUBS    $4, R1;        \
	BGE     four;          \
rest:                      \
	ADDS    $4, R1;        \
	BEQ     done;          \
single:                    \
	inputs(LOADONE);       \
	body;                  \
	FMOVS.P F0, 4(R0);     \
	SUBS    $1, R1;        \
	BNE     single;        \
done:                      \
	RET

#define ONEBITS $0x3f800000

#define DOADD FADD4(1, 0, 0)

// func addVector(dst *float32, n int, a, b *float32)
TEXT ·addVector(SB), NOSPLIT, $0-32
	EACH(TWO, DOADD)

#define DOSUB FSUB4(1, 0, 0)

// func subVector(dst *float32, n int, a, b *float32)
TEXT ·subVector(SB), NOSPLIT, $0-32
	EACH(TWO, DOSUB)

#define DOMUL FMUL4(1, 0, 0)

// func mulVector(dst *float32, n int, a, b *float32)
TEXT ·mulVector(SB), NOSPLIT, $0-32
	EACH(TWO, DOMUL)

#define DOMAX FMAX4(1, 0, 0)

// func maxVector(dst *float32, n int, a, b *float32)
TEXT ·maxVector(SB), NOSPLIT, $0-32
	EACH(TWO, DOMAX)

#define DOMULADD VFMLA V1.S4, V0.S4, V2.S4; COPY(V2, V0)

// func mulAddVector(dst *float32, n int, a, b, c *float32)
TEXT ·mulAddVector(SB), NOSPLIT, $0-40
	EACH(THREE, DOMULADD)

#define DOBLEND FSUB4(0, 1, 1); VFMLA V1.S4, V2.S4, V0.S4

// func blendVector(dst *float32, n int, a, b, c *float32)
TEXT ·blendVector(SB), NOSPLIT, $0-40
	EACH(THREE, DOBLEND)

#define DOSCALE FMUL4(0, 12, 0)

// func scaleVector(dst *float32, n int, a *float32, k float32)
TEXT ·scaleVector(SB), NOSPLIT, $0-28
	SPLAT4(k+24(FP), V12)
	EACH(ONE, DOSCALE)

#define DOSCALEADD VFMLA V0.S4, V12.S4, V1.S4; COPY(V1, V0)

// func scaleAddVector(dst *float32, n int, a, b *float32, k float32)
TEXT ·scaleAddVector(SB), NOSPLIT, $0-36
	SPLAT4(k+32(FP), V12)
	EACH(TWO, DOSCALEADD)

#define DOLEAKY FMUL4(0, 12, 1); FMAX4(1, 0, 0)

// func leakyVector(dst *float32, n int, a *float32, k float32)
TEXT ·leakyVector(SB), NOSPLIT, $0-28
	SPLAT4(k+24(FP), V12)
	EACH(ONE, DOLEAKY)

#define DOLEAKYGRADIENT FCMGT4(13, 1, 1); FMUL4(0, 12, 2); VBIF V1.B16, V2.B16, V0.B16

// func leakyGradientVector(dst *float32, n int, a, b *float32, k float32)
TEXT ·leakyGradientVector(SB), NOSPLIT, $0-36
	SPLAT4(k+32(FP), V12)
	SPLAT4($0, V13)
	EACH(TWO, DOLEAKYGRADIENT)

#define DOELUGRADIENT FMIN4(12, 1, 1); FADD4(13, 1, 1); FMUL4(1, 0, 0)

// func eluGradientVector(dst *float32, n int, a, b *float32)
TEXT ·eluGradientVector(SB), NOSPLIT, $0-32
	SPLAT4($0, V12)
	SPLAT4(ONEBITS, V13)
	EACH(TWO, DOELUGRADIENT)

#define DOSIGMOIDGRADIENT FMUL4(1, 0, 0); FSUB4(1, 13, 1); FMUL4(1, 0, 0)

// func sigmoidGradientVector(dst *float32, n int, a, b *float32)
TEXT ·sigmoidGradientVector(SB), NOSPLIT, $0-32
	SPLAT4(ONEBITS, V13)
	EACH(TWO, DOSIGMOIDGRADIENT)

#define DOTANHGRADIENT COPY(V13, V2); VFMLS V1.S4, V1.S4, V2.S4; FMUL4(2, 0, 0)

// func tanhGradientVector(dst *float32, n int, a, b *float32)
TEXT ·tanhGradientVector(SB), NOSPLIT, $0-32
	SPLAT4(ONEBITS, V13)
	EACH(TWO, DOTANHGRADIENT)

DATA exponential<>+0(SB)/8, $0x3fe0000000000000 // 1/2!
DATA exponential<>+8(SB)/8, $0x3fc5555555555555 // 1/3!
DATA exponential<>+16(SB)/8, $0x3fa5555555555555 // 1/4!
DATA exponential<>+24(SB)/8, $0x3f81111111111111 // 1/5!
DATA exponential<>+32(SB)/8, $0x3f56c16c16c16c17 // 1/6!
DATA exponential<>+40(SB)/8, $0x3f2a01a01a01a01a // 1/7!
DATA exponential<>+48(SB)/8, $0x3efa01a01a01a01a // 1/8!
DATA exponential<>+56(SB)/8, $0x3ec71de3a556c734 // 1/9!
DATA exponential<>+64(SB)/8, $0x3e927e4fb7789f5c // 1/10!
DATA exponential<>+72(SB)/8, $0x3e5ae64567f544e4 // 1/11!
DATA exponential<>+80(SB)/8, $0x3e21eed8eff8d898 // 1/12!
DATA exponential<>+88(SB)/8, $0x3de6124613a86d09 // 1/13!
DATA exponential<>+96(SB)/8, $0x3ff71547652b82fe // 1/ln 2
DATA exponential<>+104(SB)/8, $0x3fe62e42fefa39ef // ln 2
DATA exponential<>+112(SB)/8, $0x3c7abc9e3b39803f // what that lacks of ln 2
DATA exponential<>+120(SB)/8, $0x4338000000000000 // 1.5 * 2^52, whose last bit is worth 1
GLOBL exponential<>(SB), RODATA|NOPTR, $128

// EXPCONSTANTS spreads those over V16-V31. V11 and V13 hold 1 in both
// precisions, and V14 and V15 the limits beyond which float32 has 0 or infinity.
#define EXPCONSTANTS \
	MOVD    $exponential<>(SB), R15;                   \
	VLD4R.P 32(R15), [V16.D2, V17.D2, V18.D2, V19.D2]; \
	VLD4R.P 32(R15), [V20.D2, V21.D2, V22.D2, V23.D2]; \
	VLD4R.P 32(R15), [V24.D2, V25.D2, V26.D2, V27.D2]; \
	VLD4R   (R15), [V28.D2, V29.D2, V30.D2, V31.D2];   \
	SPLAT2($0x3ff0000000000000, V11);                  \
	SPLAT4(ONEBITS, V13);                              \
	SPLAT4($0xc2dc0000, V14); /* -110 */               \
	SPLAT4($0x42b40000, V15) // 90

#define TERM(coefficient, r, sum, to) COPY(coefficient, to); VFMLA r.D2, sum.D2, to.D2

// EXP2 replaces x = k ln 2 + r by 2^k exp(r), from the Taylor series.
#define EXP2(x) \
	TERM(V31, x, V28, V4);     \
	FSUB2(31, 4, 5);           \
	VFMLS V29.D2, V5.D2, x.D2; \
	VFMLS V30.D2, V5.D2, x.D2; \
	TERM(V26, x, V27, V5);     \
	TERM(V25, x, V5, V6);      \
	TERM(V24, x, V6, V5);      \
	TERM(V23, x, V5, V6);      \
	TERM(V22, x, V6, V5);      \
	TERM(V21, x, V5, V6);      \
	TERM(V20, x, V6, V5);      \
	TERM(V19, x, V5, V6);      \
	TERM(V18, x, V6, V5);      \
	TERM(V17, x, V5, V6);      \
	TERM(V16, x, V6, V5);      \
	TERM(V11, x, V5, V6);      \
	TERM(V11, x, V6, V5);      \
	VSHL  $52, V4.D2, V4.D2;   \
	VADD  V4.D2, V5.D2, x.D2

// EXP replaces V0. It works in float64, and so rounds to the float32 that math.Exp does.
#define EXP \
	FMAX4(14, 0, 0); \
	FMIN4(15, 0, 0); \
	WIDEN(0, 2, 3);  \
	EXP2(V2);        \
	EXP2(V3);        \
	NARROW(2, 3, 0)

#define DOELU \
	FMAX4(12, 0, 1); \
	FMIN4(12, 0, 0); \
	EXP;             \
	FSUB4(13, 0, 0); \
	FADD4(0, 1, 0)

// func eluVector(dst *float32, n int, a *float32)
TEXT ·eluVector(SB), NOSPLIT, $0-24
	SPLAT4($0, V12)
	EXPCONSTANTS
	EACH(ONE, DOELU)

#define DOSIGMOID \
	FNEG4(0, 0);     \
	EXP;             \
	FADD4(13, 0, 0); \
	FDIV4(0, 13, 0)

// func sigmoidVector(dst *float32, n int, a *float32)
TEXT ·sigmoidVector(SB), NOSPLIT, $0-24
	EXPCONSTANTS
	EACH(ONE, DOSIGMOID)

#define DOTANH \
	FMUL4(10, 0, 0); \
	EXP;             \
	FADD4(13, 0, 0); \
	FDIV4(0, 12, 0); \
	FSUB4(13, 0, 0)

// func tanhVector(dst *float32, n int, a *float32)
TEXT ·tanhVector(SB), NOSPLIT, $0-24
	SPLAT4($0xc0000000, V10) // -2
	SPLAT4($0x40000000, V12) // 2
	EXPCONSTANTS
	EACH(ONE, DOTANH)

#define MIX(shift) VUSHR $shift, V1.S4, V2.S4; VEOR V2.B16, V1.B16, V1.B16

// V16 holds the positions of the first four values, and R5 points to the first result.
#define DODROP \
	SUB   R5, R0, R6;              \
	LSR   $2, R6;                  \
	VDUP  R6, V1.S4;               \
	VADD  V16.S4, V1.S4, V1.S4;    \
	MIX(16);                       \
	MUL4(20, 1, 1);                \
	MIX(15);                       \
	VEOR  V18.B16, V1.B16, V1.B16; \
	MUL4(21, 1, 1);                \
	MIX(16);                       \
	MUL4(20, 1, 1);                \
	VUSHR $1, V1.S4, V1.S4;        \
	CMHI4(1, 19, 1);               \
	FMUL4(0, 12, 0);               \
	VBIT  V1.B16, V13.B16, V0.B16

// func dropVector(dst *float32, n int, a *float32, k float32, start, key, threshold uint32)
TEXT ·dropVector(SB), NOSPLIT, $0-40
	SPLAT4(k+24(FP), V12)
	SPLAT4($0, V13)
	SPLAT4(start+28(FP), V16)
	VMOVQ $0x0000000100000000, $0x0000000300000002, V17
	VADD  V17.S4, V16.S4, V16.S4
	MOVD  dst+0(FP), R5
	SPLAT4(key+32(FP), V18)
	SPLAT4(threshold+36(FP), V19)
	SPLAT4($0x7feb352d, V20)
	SPLAT4($0x846ca68b, V21)
	EACH(ONE, DODROP)

// func adamVector(weights *float32, n int, gradient, mean, square *float32, step *AdamStep)
TEXT ·adamVector(SB), NOSPLIT, $0-48
	MOVD weights+0(FP), R0
	MOVD n+8(FP), R1
	MOVD gradient+16(FP), R2
	MOVD mean+24(FP), R3
	MOVD square+32(FP), R4
	MOVD step+40(FP), R5
	SPLAT4(AdamStep_MeanShare(R5), V12)
	SPLAT4(AdamStep_SquareShare(R5), V13)
	SPLAT4(AdamStep_Rate(R5), V14)
	SPLAT4(AdamStep_Epsilon(R5), V15)

four:
	FMOVQ   (R0), F0
	FMOVQ.P 16(R2), F1
	FMOVQ   (R3), F2
	FMOVQ   (R4), F3
	FSUB4(2, 1, 4)
	VFMLA   V4.S4, V12.S4, V2.S4
	FMOVQ.P F2, 16(R3)
	FNEG4(3, 4)
	VFMLA   V1.S4, V1.S4, V4.S4
	VFMLA   V4.S4, V13.S4, V3.S4
	FMOVQ.P F3, 16(R4)
	FMUL4(2, 14, 2)
	FSQRT4(3, 3)
	FADD4(15, 3, 3)
	FDIV4(3, 2, 2)
	FSUB4(2, 0, 0)
	FMOVQ.P F0, 16(R0)
	SUBS    $4, R1
	BGT     four
	RET

// func sumProductsVector(dst *float32, n int, x, w *float32, xStrideBytes, wStrideBytes, count int)
TEXT ·sumProductsVector(SB), NOSPLIT, $0-56
	MOVD dst+0(FP), R0
	MOVD n+8(FP), R1
	MOVD x+16(FP), R2
	MOVD w+24(FP), R3
	MOVD xStrideBytes+32(FP), R4
	MOVD wStrideBytes+40(FP), R5

eight:
	MOVD R2, R6
	MOVD R3, R7
	MOVD count+48(FP), R8
	VEOR V0.B16, V0.B16, V0.B16
	VEOR V1.B16, V1.B16, V1.B16

pair:
	VLD1.P (R6)(R4), [V2.S4, V3.S4]
	VLD1.P (R7)(R5), [V4.S4, V5.S4]
	VFMLA  V4.S4, V2.S4, V0.S4
	VFMLA  V5.S4, V3.S4, V1.S4
	SUBS   $1, R8
	BNE    pair
	VLD1   (R0), [V2.S4, V3.S4]
	FADD4(2, 0, 2)
	FADD4(3, 1, 3)
	VST1.P [V2.S4, V3.S4], 32(R0)
	ADD    $32, R2
	ADD    $32, R3
	SUBS   $8, R1
	BGT    eight
	RET
