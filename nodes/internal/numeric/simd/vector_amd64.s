#include "textflag.h"
#include "widths_amd64.h"

// Eight set lanes and eight clear ones: a window on them masks a tail.
DATA tail<>+0(SB)/8, $-1
DATA tail<>+8(SB)/8, $-1
DATA tail<>+16(SB)/8, $-1
DATA tail<>+24(SB)/8, $-1
GLOBL tail<>(SB), RODATA|NOPTR, $64

DATA lanes<>+0(SB)/8, $0x0000000100000000
DATA lanes<>+8(SB)/8, $0x0000000300000002
DATA lanes<>+16(SB)/8, $0x0000000500000004
DATA lanes<>+24(SB)/8, $0x0000000700000006
DATA lanes<>+32(SB)/8, $0x0000000900000008
DATA lanes<>+40(SB)/8, $0x0000000b0000000a
DATA lanes<>+48(SB)/8, $0x0000000d0000000c
DATA lanes<>+56(SB)/8, $0x0000000f0000000e
GLOBL lanes<>(SB), RODATA|NOPTR, $64

#define SPLATAX(to) VMOVD AX, X0; VPBROADCASTD X0, to
#define SPLAT(bits, to) MOVL $bits, AX; SPLATAX(to)

// The mask of a tail that lacks CX lanes is Y3, or K1.
#define MASK256 LEAQ tail<>(SB), R8; VMOVUPS (R8)(CX*4), Y3
#define MASK512 MOVL $0xffff, R8; SHRL CX, R8; KMOVW R8, K1
#define MASKED256(from, to) VMASKMOVPS (from)(AX*4), Y3, to
#define MASKED512(from, to) VMOVUPS.Z (from)(AX*4), K1, to
#define STORE256 VMASKMOVPS Y0, Y3, (DI)(AX*4)
#define STORE512 VMOVUPS Z0, K1, (DI)(AX*4)
#define WHOLE(from, to) VMOVUPS (from)(AX*4), to

#define LOAD1(w, load) load(SI, V0(w))
#define LOAD2(w, load) LOAD1(w, load); load(BX, V1(w))
#define LOAD3(w, load) LOAD2(w, load); load(DX, V2(w))

// SELECT sets dst to set where the sign bit of mask is, and else to clear.
#define SELECT256(mask, set, clear, dst) VBLENDVPS mask, set, clear, dst
#define SELECT512(mask, set, clear, dst) VPMOVD2M mask, K2; VBLENDMPS set, clear, K2, dst
#define SELECT(w) w(SELECT256, SELECT512)

// LOOP loads the inputs at SI, BX and DX into V0-V2, runs the body, and stores
// V0. The tail takes the same body under a mask, so that a result does not
// depend on its position.
#define LOOP(w, constants, loads, body, loop, rest, done) \
	constants(w);                      \
	XORQ    AX, AX;                    \
	SUBQ    $SINGLES(w), CX;           \
	JLT     rest;                      \
loop:                                  \
	loads(w, WHOLE);                   \
	body(w);                           \
	VMOVUPS V0(w), (DI)(AX*4);         \
	ADDQ    $SINGLES(w), AX;           \
	CMPQ    AX, CX;                    \
	JLE     loop;                      \
rest:                                  \
	NEGQ    CX;                        \
	ADDQ    AX, CX;                    \
	CMPQ    CX, $SINGLES(w);           \
	JEQ     done;                      \
	w(MASK256, MASK512);               \
	loads(w, w(MASKED256, MASKED512)); \
	body(w);                           \
	w(STORE256, STORE512);             \
done:                                  \
	VZEROUPPER;                        \
	RET

#define MAP(constants, loads, body) \
	MOVQ dst+0(FP), DI;                                            \
	MOVQ n+8(FP), CX;                                              \
	MOVQ a+16(FP), SI;                                             \
	IFWIDE(wide);                                                  \
	LOOP(AVX2, constants, loads, body, loop256, rest256, done256); \
wide:                                                              \
	LOOP(AVX512, constants, loads, body, loop512, rest512, done512)

#define MAP1(constants, body) MAP(constants, LOAD1, body)
#define MAP2(constants, body) MOVQ b+24(FP), BX; MAP(constants, LOAD2, body)
#define MAP3(constants, body) MOVQ b+24(FP), BX; MOVQ c+32(FP), DX; MAP(constants, LOAD3, body)

// FACTOR spreads the first lane of V13, and clears V12 as ZERO does.
#define NONE(w)
#define ZERO(w) VXORPS X12, X12, X12
#define FACTOR(w) VBROADCASTSS X13, V13(w); ZERO(w)

#define ADD(w) VADDPS V1(w), V0(w), V0(w)
TEXT ·addVector(SB), NOSPLIT, $0-32
	MAP2(NONE, ADD)

#define SUB(w) VSUBPS V1(w), V0(w), V0(w)
TEXT ·subVector(SB), NOSPLIT, $0-32
	MAP2(NONE, SUB)

#define MUL(w) VMULPS V1(w), V0(w), V0(w)
TEXT ·mulVector(SB), NOSPLIT, $0-32
	MAP2(NONE, MUL)

#define MAX(w) VMAXPS V1(w), V0(w), V0(w)
TEXT ·maxVector(SB), NOSPLIT, $0-32
	MAP2(NONE, MAX)

#define MULADD(w) VFMADD213PS V2(w), V1(w), V0(w)
TEXT ·mulAddVector(SB), NOSPLIT, $0-40
	MAP3(NONE, MULADD)

#define BLEND(w) VSUBPS V0(w), V1(w), V1(w); VFMADD231PS V2(w), V1(w), V0(w)
TEXT ·blendVector(SB), NOSPLIT, $0-40
	MAP3(NONE, BLEND)

#define SCALE(w) VMULPS V13(w), V0(w), V0(w)
TEXT ·scaleVector(SB), NOSPLIT, $0-28
	VMOVSS k+24(FP), X13
	MAP1(FACTOR, SCALE)

#define SCALEADD(w) VFMADD213PS V1(w), V13(w), V0(w)
TEXT ·scaleAddVector(SB), NOSPLIT, $0-36
	VMOVSS k+32(FP), X13
	MAP2(FACTOR, SCALEADD)

#define LEAKY(w) VMULPS V13(w), V0(w), V1(w); VMAXPS V0(w), V1(w), V0(w)
TEXT ·leakyVector(SB), NOSPLIT, $0-28
	VMOVSS k+24(FP), X13
	MAP1(FACTOR, LEAKY)

#define LEAKYGRADIENT(w) COMPARE(w)($0x1e, V12(w), V1(w), V1(w)); VMULPS V13(w), V0(w), V2(w); SELECT(w)(V1(w), V0(w), V2(w), V0(w))
TEXT ·leakyGradientVector(SB), NOSPLIT, $0-36
	VMOVSS k+32(FP), X13
	MAP2(FACTOR, LEAKYGRADIENT)

#define ELUGRADIENT(w) VMINPS V1(w), V12(w), V1(w); VFMADD231PS V1(w), V0(w), V0(w)
TEXT ·eluGradientVector(SB), NOSPLIT, $0-32
	MAP2(ZERO, ELUGRADIENT)

#define SIGMOIDGRADIENT(w) VFNMADD231PS V1(w), V1(w), V1(w); VMULPS V1(w), V0(w), V0(w)
TEXT ·sigmoidGradientVector(SB), NOSPLIT, $0-32
	MAP2(NONE, SIGMOIDGRADIENT)

#define TANHGRADIENT(w) VMULPS V1(w), V1(w), V1(w); VFNMADD231PS V1(w), V0(w), V0(w)
TEXT ·tanhGradientVector(SB), NOSPLIT, $0-32
	MAP2(NONE, TANHGRADIENT)

// The Taylor coefficients of 2^f, (ln 2)^k / k! for k from 1 to 6, and the
// bounds of an exponent that stays a normal number.
DATA power<>+0(SB)/4, $0.69314718056
DATA power<>+4(SB)/4, $0.24022650696
DATA power<>+8(SB)/4, $0.05550410866
DATA power<>+12(SB)/4, $0.00961812911
DATA power<>+16(SB)/4, $0.00133335581
DATA power<>+20(SB)/4, $0.00015403530
DATA power<>+24(SB)/4, $-120.0
DATA power<>+28(SB)/4, $120.0
GLOBL power<>(SB), RODATA|NOPTR, $32

// POWERS prepares EXP for a base whose log2 is in the first lane of V13.
#define POWERS(w) \
	FACTOR(w);                           \
	SPLAT(0x3f800000, V14(w));           \
	VBROADCASTSS power<>+0(SB), V5(w);   \
	VBROADCASTSS power<>+4(SB), V6(w);   \
	VBROADCASTSS power<>+8(SB), V7(w);   \
	VBROADCASTSS power<>+12(SB), V8(w);  \
	VBROADCASTSS power<>+16(SB), V9(w);  \
	VBROADCASTSS power<>+20(SB), V10(w); \
	VBROADCASTSS power<>+24(SB), V11(w); \
	VBROADCASTSS power<>+28(SB), V12(w)

// EXP sets V1 to 2^(V13 V0), as 2^n 2^f with n whole. It keeps V0, and NaN.
#define EXP(w) \
	VMULPS      V13(w), V0(w), V2(w); \
	VMAXPS      V2(w), V11(w), V2(w); \
	VMINPS      V2(w), V12(w), V2(w); \
	VCVTPS2DQ   V2(w), V4(w);         \
	VCVTDQ2PS   V4(w), V1(w);         \
	VSUBPS      V1(w), V2(w), V2(w);  \
	VPSLLD      $23, V4(w), V4(w);    \
	VMOVAPS     V10(w), V1(w);        \
	VFMADD213PS V9(w), V2(w), V1(w);  \
	VFMADD213PS V8(w), V2(w), V1(w);  \
	VFMADD213PS V7(w), V2(w), V1(w);  \
	VFMADD213PS V6(w), V2(w), V1(w);  \
	VFMADD213PS V5(w), V2(w), V1(w);  \
	VFMADD213PS V14(w), V2(w), V1(w); \
	VPADDD      V4(w), V1(w), V1(w)

#define EXPONENTIAL(bits, body) MOVL $bits, AX; VMOVD AX, X13; MAP1(POWERS, body)

#define ELU(w) EXP(w); VSUBPS V14(w), V1(w), V1(w); SELECT(w)(V0(w), V1(w), V0(w), V0(w))
TEXT ·eluVector(SB), NOSPLIT, $0-24
	EXPONENTIAL(0x3fb8aa3b, ELU) // log2(e)

#define SIGMOID(w) EXP(w); VADDPS V14(w), V1(w), V1(w); VDIVPS V1(w), V14(w), V0(w)
TEXT ·sigmoidVector(SB), NOSPLIT, $0-24
	EXPONENTIAL(0xbfb8aa3b, SIGMOID) // -log2(e)

#define TANH(w) EXP(w); VSUBPS V1(w), V14(w), V0(w); VADDPS V14(w), V1(w), V1(w); VDIVPS V1(w), V0(w), V0(w)
TEXT ·tanhVector(SB), NOSPLIT, $0-24
	EXPONENTIAL(0xc038aa3b, TANH) // -2 log2(e)

#define GREATER256(b, a, dst) VPCMPGTD b, a, dst
#define GREATER512(b, a, dst) VPCMPGTD b, a, K2; VPMOVM2D K2, dst

#define DROP(w) \
	VPSRLD   $16, V12(w), V1(w);                     \
	VXORPS   V12(w), V1(w), V1(w);                   \
	VPMULLD  V7(w), V1(w), V1(w);                    \
	VPSRLD   $15, V1(w), V2(w);                      \
	VXORPS   V11(w), V1(w), V1(w);                   \
	VXORPS   V2(w), V1(w), V1(w);                    \
	VPMULLD  V8(w), V1(w), V1(w);                    \
	VPSRLD   $16, V1(w), V2(w);                      \
	VXORPS   V2(w), V1(w), V1(w);                    \
	VPMULLD  V7(w), V1(w), V1(w);                    \
	VPSRLD   $1, V1(w), V1(w);                       \
	w(GREATER256, GREATER512)(V1(w), V10(w), V1(w)); \
	VMULPS   V13(w), V0(w), V0(w);                   \
	VANDNPS  V0(w), V1(w), V0(w);                    \
	VPADDD   V9(w), V12(w), V12(w)

#define HASHING(w) \
	FACTOR(w);                                \
	VPBROADCASTD X9, V12(w);                  \
	VPADDD       lanes<>(SB), V12(w), V12(w); \
	VPBROADCASTD X11, V11(w);                 \
	VPBROADCASTD X10, V10(w);                 \
	SPLAT(SINGLES(w), V9(w));                 \
	SPLAT(0x846ca68b, V8(w));                 \
	SPLAT(0x7feb352d, V7(w))

TEXT ·dropVector(SB), NOSPLIT, $0-40
	VMOVSS k+24(FP), X13
	VMOVSS start+28(FP), X9
	VMOVSS key+32(FP), X11
	VMOVSS threshold+36(FP), X10
	MAP1(HASHING, DROP)

// ADAM updates whole vectors from AX on, while they end within CX.
#define ADAM(w, loop, end) \
	VBROADCASTSS (R8), V10(w);         \
	VBROADCASTSS 4(R8), V11(w);        \
	VBROADCASTSS 8(R8), V12(w);        \
	VBROADCASTSS 12(R8), V13(w);       \
loop:                                  \
	LEAQ         SINGLES(w)(AX), R9;   \
	CMPQ         R9, CX;               \
	JGT          end;                  \
	LOAD3(w, WHOLE);                   \
	WHOLE(DI, V4(w));                  \
	VSUBPS       V1(w), V0(w), V3(w);  \
	VFMADD231PS  V10(w), V3(w), V1(w); \
	VFMSUB213PS  V2(w), V0(w), V0(w);  \
	VFMADD231PS  V11(w), V0(w), V2(w); \
	VMOVUPS      V1(w), (BX)(AX*4);    \
	VMOVUPS      V2(w), (DX)(AX*4);    \
	VSQRTPS      V2(w), V2(w);         \
	VADDPS       V13(w), V2(w), V2(w); \
	VDIVPS       V2(w), V1(w), V1(w);  \
	VFNMADD231PS V12(w), V1(w), V4(w); \
	VMOVUPS      V4(w), (DI)(AX*4);    \
	MOVQ         R9, AX;               \
	JMP          loop;                 \
end:

TEXT ·adamVector(SB), NOSPLIT, $0-48
	MOVQ weights+0(FP), DI
	MOVQ n+8(FP), CX
	MOVQ gradient+16(FP), SI
	MOVQ mean+24(FP), BX
	MOVQ square+32(FP), DX
	MOVQ step+40(FP), R8
	XORQ AX, AX
	UNLESSWIDE(end512)
	ADAM(AVX512, loop512, end512)
	ADAM(AVX2, loop256, end256)
	VZEROUPPER
	RET

#define VECTORS1(w, do) do(0, V0(w), V4(w))
#define VECTORS2(w, do) VECTORS1(w, do); do(BYTES(w), V1(w), V4(w))
#define VECTORS4(w, do) VECTORS2(w, do); do((2*BYTES(w)), V2(w), V4(w)); do((3*BYTES(w)), V3(w), V4(w))

#define CLEAR(at, sum, x) VXORPS sum, sum, sum
#define TERM(at, sum, x) VMOVUPS at(R10), x; VFMADD231PS at(R11), x, sum
#define FLUSH(at, sum, x) VADDPS at(DI), sum, sum; VMOVUPS sum, at(DI)

// LANES sums as many lanes at a time as it can, while that many are left.
#define LANES(w, vectors, lanes, begin, terms, end) \
begin:                   \
	CMPQ CX, $lanes;     \
	JLT  end;            \
	vectors(w, CLEAR);   \
	MOVQ SI, R10;        \
	MOVQ BX, R11;        \
	MOVQ DX, AX;         \
terms:                   \
	vectors(w, TERM);    \
	ADDQ R8, R10;        \
	ADDQ R9, R11;        \
	DECQ AX;             \
	JNZ  terms;          \
	vectors(w, FLUSH);   \
	ADDQ $(4*lanes), DI; \
	ADDQ $(4*lanes), SI; \
	ADDQ $(4*lanes), BX; \
	SUBQ $lanes, CX;     \
	JMP  begin;          \
end:

TEXT ·sumProductsVector(SB), NOSPLIT, $0-56
	MOVQ dst+0(FP), DI
	MOVQ n+8(FP), CX
	MOVQ x+16(FP), SI
	MOVQ w+24(FP), BX
	MOVQ xStrideBytes+32(FP), R8
	MOVQ wStrideBytes+40(FP), R9
	MOVQ count+48(FP), DX
	UNLESSWIDE(wideEnd16)
	LANES(AVX512, VECTORS4, 64, wideBegin64, wideTerms64, wideEnd64)
	LANES(AVX512, VECTORS2, 32, wideBegin32, wideTerms32, wideEnd32)
	LANES(AVX512, VECTORS1, 16, wideBegin16, wideTerms16, wideEnd16)
	LANES(AVX2, VECTORS4, 32, begin32, terms32, end32)
	LANES(AVX2, VECTORS2, 16, begin16, terms16, end16)
	LANES(AVX2, VECTORS1, 8, begin8, terms8, end8)
	VZEROUPPER
	RET
