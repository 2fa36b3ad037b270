#include "textflag.h"

// A vector holds one complex value (the X registers) or two (Y). No product is
// fused, so that the result has the bytes of the portable loop.

#define ONE(x, y) x
#define TWO(x, y) y

// TIMES multiplies z by the root whose parts fill re and im.
#define TIMES(w, z, re, im) \
	VPERMILPD $5, z, w(X4, Y4);        \
	VMULPD    re, z, z;                \
	VMULPD    im, w(X4, Y4), w(X4, Y4); \
	VADDSUBPD w(X4, Y4), z, z

#define PASS(w, bytes, run, next) \
run:                                                    \
	VBROADCASTSD (BX)(AX*1), Y8;                        \
	VBROADCASTSD 8(BX)(AX*1), Y9;                       \
	VBROADCASTSD (BX)(AX*2), Y10;                       \
	VBROADCASTSD 8(BX)(AX*2), Y11;                      \
	LEAQ         (AX)(AX*2), DX;                        \
	VBROADCASTSD (BX)(DX*1), Y12;                       \
	VBROADCASTSD 8(BX)(DX*1), Y13;                      \
	MOVQ         R9, DX;                                \
next:                                                   \
	VMOVUPD   (SI), w(X4, Y4);                          \
	VMOVUPD   (SI)(R8*1), w(X5, Y5);                    \
	VMOVUPD   (SI)(R8*2), w(X6, Y6);                    \
	VMOVUPD   (SI)(R10*1), w(X7, Y7);                   \
	VADDPD    w(X6, Y6), w(X4, Y4), w(X0, Y0);          \
	VSUBPD    w(X6, Y6), w(X4, Y4), w(X6, Y6);          \
	VADDPD    w(X7, Y7), w(X5, Y5), w(X4, Y4);          \
	VSUBPD    w(X7, Y7), w(X5, Y5), w(X7, Y7);          \
	VXORPD    w(X14, Y14), w(X7, Y7), w(X7, Y7);        \
	VPERMILPD $5, w(X7, Y7), w(X7, Y7);                 \
	VADDPD    w(X7, Y7), w(X6, Y6), w(X1, Y1);          \
	VSUBPD    w(X4, Y4), w(X0, Y0), w(X2, Y2);          \
	VSUBPD    w(X7, Y7), w(X6, Y6), w(X3, Y3);          \
	VADDPD    w(X4, Y4), w(X0, Y0), w(X0, Y0);          \
	TIMES(w, w(X1, Y1), w(X8, Y8), w(X9, Y9));          \
	TIMES(w, w(X2, Y2), w(X10, Y10), w(X11, Y11));      \
	TIMES(w, w(X3, Y3), w(X12, Y12), w(X13, Y13));      \
	VMOVUPD   w(X0, Y0), (DI);                          \
	VMOVUPD   w(X1, Y1), (DI)(R9*1);                    \
	VMOVUPD   w(X2, Y2), (DI)(R9*2);                    \
	VMOVUPD   w(X3, Y3), (DI)(R11*1);                   \
	ADDQ      $bytes, SI;                               \
	ADDQ      $bytes, DI;                               \
	SUBQ      $bytes, DX;                               \
	JNZ       next;                                     \
	ADDQ      R11, DI;                                  \
	ADDQ      R9, AX;                                   \
	CMPQ      AX, R8;                                   \
	JB        run;                                      \
	VZEROUPPER;                                         \
	RET

// func radix4Pass(dst, src, roots *complex128, quarter, stride int)
TEXT ·radix4Pass(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ roots+16(FP), BX
	MOVQ quarter+24(FP), R8
	MOVQ stride+32(FP), R9
	SHLQ $4, R8 // both in bytes
	SHLQ $4, R9
	LEAQ (R8)(R8*2), R10
	LEAQ (R9)(R9*2), R11
	XORQ AX, AX // the bytes of src that are done, in each quarter

	// Y14 has the sign bits of the real parts.
	VPCMPEQD Y14, Y14, Y14
	VPSLLQ   $63, Y14, Y14
	VPSRLDQ  $8, Y14, Y14

	TESTQ $16, R9
	JZ    even
	PASS(ONE, 16, runOne, nextOne)

even:
	PASS(TWO, 32, runTwo, nextTwo)
