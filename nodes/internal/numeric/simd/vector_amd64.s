#include "textflag.h"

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
GLOBL lanes<>(SB), RODATA|NOPTR, $32

#define SPLAT(bits, x, y) \
	MOVL         $bits, AX; \
	VMOVD        AX, x;     \
	VPBROADCASTD x, y

#define ONE SPLAT(0x3f800000, X14, Y14)

#define WHOLE(from, to) VMOVUPS (from)(AX*4), to
#define MASKED(from, to) VMASKMOVPS (from)(AX*4), Y3, to

#define LOAD1(load) load(SI, Y0)
#define LOAD2(load) load(SI, Y0); load(BX, Y1)
#define LOAD3(load) load(SI, Y0); load(BX, Y1); load(DX, Y2)

// MAP loads the inputs at SI, BX and DX into Y0-Y2, runs the body, and stores
// Y0. The tail takes the same body under the mask Y3, so that a result does
// not depend on its position.
#define MAP(loads, body) \
	MOVQ       dst+0(FP), DI;       \
	MOVQ       n+8(FP), CX;         \
	XORQ       AX, AX;              \
	SUBQ       $8, CX;              \
	JLT        rest;                \
loop:                               \
	loads(WHOLE);                   \
	body;                           \
	VMOVUPS    Y0, (DI)(AX*4);      \
	ADDQ       $8, AX;              \
	CMPQ       AX, CX;              \
	JLE        loop;                \
rest:                               \
	NEGQ       CX;                  \
	ADDQ       AX, CX;              \
	CMPQ       CX, $8;              \
	JEQ        done;                \
	LEAQ       tail<>(SB), R8;      \
	VMOVUPS    (R8)(CX*4), Y3;      \
	loads(MASKED);                  \
	body;                           \
	VMASKMOVPS Y0, Y3, (DI)(AX*4);  \
done:                               \
	VZEROUPPER;                     \
	RET

#define MAP1(body) MOVQ a+16(FP), SI; MAP(LOAD1, body)
#define MAP2(body) MOVQ a+16(FP), SI; MOVQ b+24(FP), BX; MAP(LOAD2, body)
#define MAP3(body) MOVQ a+16(FP), SI; MOVQ b+24(FP), BX; MOVQ c+32(FP), DX; MAP(LOAD3, body)

#define ADD VADDPS Y1, Y0, Y0
TEXT ·addVector(SB), NOSPLIT, $0-32
	MAP2(ADD)

#define SUB VSUBPS Y1, Y0, Y0
TEXT ·subVector(SB), NOSPLIT, $0-32
	MAP2(SUB)

#define MUL VMULPS Y1, Y0, Y0
TEXT ·mulVector(SB), NOSPLIT, $0-32
	MAP2(MUL)

#define MAX VMAXPS Y1, Y0, Y0
TEXT ·maxVector(SB), NOSPLIT, $0-32
	MAP2(MAX)

#define MULADD VFMADD213PS Y2, Y1, Y0
TEXT ·mulAddVector(SB), NOSPLIT, $0-40
	MAP3(MULADD)

#define BLEND VSUBPS Y0, Y1, Y1; VFMADD231PS Y2, Y1, Y0
TEXT ·blendVector(SB), NOSPLIT, $0-40
	MAP3(BLEND)

#define SCALE VMULPS Y13, Y0, Y0
TEXT ·scaleVector(SB), NOSPLIT, $0-28
	VBROADCASTSS k+24(FP), Y13
	MAP1(SCALE)

#define SCALEADD VFMADD213PS Y1, Y13, Y0
TEXT ·scaleAddVector(SB), NOSPLIT, $0-36
	VBROADCASTSS k+32(FP), Y13
	MAP2(SCALEADD)

#define LEAKY VMULPS Y13, Y0, Y1; VMAXPS Y0, Y1, Y0
TEXT ·leakyVector(SB), NOSPLIT, $0-28
	VBROADCASTSS k+24(FP), Y13
	MAP1(LEAKY)

#define LEAKYGRADIENT VCMPPS $0x1e, Y12, Y1, Y1; VMULPS Y13, Y0, Y2; VBLENDVPS Y1, Y0, Y2, Y0
TEXT ·leakyGradientVector(SB), NOSPLIT, $0-36
	VBROADCASTSS k+32(FP), Y13
	VXORPS       Y12, Y12, Y12
	MAP2(LEAKYGRADIENT)

#define ELUGRADIENT VMINPS Y1, Y12, Y1; VFMADD231PS Y1, Y0, Y0
TEXT ·eluGradientVector(SB), NOSPLIT, $0-32
	VXORPS Y12, Y12, Y12
	MAP2(ELUGRADIENT)

#define SIGMOIDGRADIENT VFNMADD231PS Y1, Y1, Y1; VMULPS Y1, Y0, Y0
TEXT ·sigmoidGradientVector(SB), NOSPLIT, $0-32
	MAP2(SIGMOIDGRADIENT)

#define TANHGRADIENT VMULPS Y1, Y1, Y1; VFNMADD231PS Y1, Y0, Y0
TEXT ·tanhGradientVector(SB), NOSPLIT, $0-32
	MAP2(TANHGRADIENT)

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

// EXPONENTIAL prepares EXP for a base whose log2 has the given bits.
#define EXPONENTIAL(bits) \
	ONE;                             \
	SPLAT(bits, X13, Y13);           \
	VBROADCASTSS power<>+0(SB), Y5;  \
	VBROADCASTSS power<>+4(SB), Y6;  \
	VBROADCASTSS power<>+8(SB), Y7;  \
	VBROADCASTSS power<>+12(SB), Y8; \
	VBROADCASTSS power<>+16(SB), Y9; \
	VBROADCASTSS power<>+20(SB), Y10; \
	VBROADCASTSS power<>+24(SB), Y11; \
	VBROADCASTSS power<>+28(SB), Y12

// EXP sets Y1 to 2^(Y13 Y0), as 2^n 2^f with n whole. It keeps Y0, and NaN.
#define EXP \
	VMULPS      Y13, Y0, Y2; \
	VMAXPS      Y2, Y11, Y2; \
	VMINPS      Y2, Y12, Y2; \
	VCVTPS2DQ   Y2, Y4;      \
	VCVTDQ2PS   Y4, Y1;      \
	VSUBPS      Y1, Y2, Y2;  \
	VPSLLD      $23, Y4, Y4; \
	VMOVAPS     Y10, Y1;     \
	VFMADD213PS Y9, Y2, Y1;  \
	VFMADD213PS Y8, Y2, Y1;  \
	VFMADD213PS Y7, Y2, Y1;  \
	VFMADD213PS Y6, Y2, Y1;  \
	VFMADD213PS Y5, Y2, Y1;  \
	VFMADD213PS Y14, Y2, Y1; \
	VPADDD      Y4, Y1, Y1

#define ELU EXP; VSUBPS Y14, Y1, Y1; VBLENDVPS Y0, Y1, Y0, Y0
TEXT ·eluVector(SB), NOSPLIT, $0-24
	EXPONENTIAL(0x3fb8aa3b) // log2(e)
	MAP1(ELU)

#define SIGMOID EXP; VADDPS Y14, Y1, Y1; VDIVPS Y1, Y14, Y0
TEXT ·sigmoidVector(SB), NOSPLIT, $0-24
	EXPONENTIAL(0xbfb8aa3b) // -log2(e)
	MAP1(SIGMOID)

#define TANH EXP; VSUBPS Y1, Y14, Y0; VADDPS Y14, Y1, Y1; VDIVPS Y1, Y0, Y0
TEXT ·tanhVector(SB), NOSPLIT, $0-24
	EXPONENTIAL(0xc038aa3b) // -2 log2(e)
	MAP1(TANH)

#define DROP \
	VPSRLD   $16, Y12, Y1; \
	VPXOR    Y12, Y1, Y1;  \
	VPMULLD  Y7, Y1, Y1;   \
	VPSRLD   $15, Y1, Y2;  \
	VPXOR    Y11, Y1, Y1;  \
	VPXOR    Y2, Y1, Y1;   \
	VPMULLD  Y8, Y1, Y1;   \
	VPSRLD   $16, Y1, Y2;  \
	VPXOR    Y2, Y1, Y1;   \
	VPMULLD  Y7, Y1, Y1;   \
	VPSRLD   $1, Y1, Y1;   \
	VPCMPGTD Y1, Y10, Y1;  \
	VMULPS   Y13, Y0, Y0;  \
	VANDNPS  Y0, Y1, Y0;   \
	VPADDD   Y9, Y12, Y12

#define SPLATAX(x, y) VMOVD AX, x; VPBROADCASTD x, y

TEXT ·dropVector(SB), NOSPLIT, $0-40
	VBROADCASTSS k+24(FP), Y13
	MOVL         start+28(FP), AX
	SPLATAX(X12, Y12)
	VPADDD       lanes<>(SB), Y12, Y12
	MOVL         key+32(FP), AX
	SPLATAX(X11, Y11)
	MOVL         threshold+36(FP), AX
	SPLATAX(X10, Y10)
	SPLAT(8, X9, Y9)
	SPLAT(0x846ca68b, X8, Y8)
	SPLAT(0x7feb352d, X7, Y7)
	MAP1(DROP)

TEXT ·adamVector(SB), NOSPLIT, $0-48
	MOVQ         weights+0(FP), DI
	MOVQ         n+8(FP), CX
	MOVQ         gradient+16(FP), SI
	MOVQ         mean+24(FP), BX
	MOVQ         square+32(FP), DX
	MOVQ         step+40(FP), AX
	VBROADCASTSS (AX), Y10
	VBROADCASTSS 4(AX), Y11
	VBROADCASTSS 8(AX), Y12
	VBROADCASTSS 12(AX), Y13
	XORQ         AX, AX

loop:
	LOAD3(WHOLE)
	WHOLE(DI, Y4)
	VSUBPS       Y1, Y0, Y3
	VFMADD231PS  Y10, Y3, Y1
	VFMSUB213PS  Y2, Y0, Y0
	VFMADD231PS  Y11, Y0, Y2
	VMOVUPS      Y1, (BX)(AX*4)
	VMOVUPS      Y2, (DX)(AX*4)
	VSQRTPS      Y2, Y2
	VADDPS       Y13, Y2, Y2
	VDIVPS       Y2, Y1, Y1
	VFNMADD231PS Y12, Y1, Y4
	VMOVUPS      Y4, (DI)(AX*4)
	ADDQ         $8, AX
	CMPQ         AX, CX
	JLT          loop
	VZEROUPPER
	RET

#define VECTORS1(do) do(0, Y0)
#define VECTORS2(do) VECTORS1(do); do(32, Y1)
#define VECTORS4(do) VECTORS2(do); do(64, Y2); do(96, Y3)

#define CLEAR(at, sum) VXORPS sum, sum, sum
#define TERM(at, sum) VMOVUPS at(R10), Y4; VFMADD231PS at(R11), Y4, sum
#define FLUSH(at, sum) VADDPS at(DI), sum, sum; VMOVUPS sum, at(DI)

// LANES sums as many lanes at a time as it can, while that many are left.
#define LANES(vectors, lanes, begin, terms, end) \
begin:                  \
	CMPQ CX, $lanes;    \
	JLT  end;           \
	vectors(CLEAR);     \
	MOVQ SI, R10;       \
	MOVQ BX, R11;       \
	MOVQ DX, AX;        \
terms:                  \
	vectors(TERM);      \
	ADDQ R8, R10;       \
	ADDQ R9, R11;       \
	DECQ AX;            \
	JNZ  terms;         \
	vectors(FLUSH);     \
	ADDQ $(4*lanes), DI; \
	ADDQ $(4*lanes), SI; \
	ADDQ $(4*lanes), BX; \
	SUBQ $lanes, CX;    \
	JMP  begin;         \
end:

TEXT ·sumProductsVector(SB), NOSPLIT, $0-56
	MOVQ dst+0(FP), DI
	MOVQ n+8(FP), CX
	MOVQ x+16(FP), SI
	MOVQ w+24(FP), BX
	MOVQ xStrideBytes+32(FP), R8
	MOVQ wStrideBytes+40(FP), R9
	MOVQ count+48(FP), DX
	LANES(VECTORS4, 32, begin32, terms32, end32)
	LANES(VECTORS2, 16, begin16, terms16, end16)
	LANES(VECTORS1, 8, begin8, terms8, end8)
	VZEROUPPER
	RET
