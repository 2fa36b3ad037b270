#include "textflag.h"
#include "widths_amd64.h"

// A block is four samples of four rows, or with AVX-512 of eight: each half of
// a vector of singles is transposed on its own.
#define TRANSPOSE(w) \
	VUNPCKLPS w(X1, Y1), w(X0, Y0), w(X4, Y4); \
	VUNPCKHPS w(X1, Y1), w(X0, Y0), w(X5, Y5); \
	VUNPCKLPS w(X3, Y3), w(X2, Y2), w(X6, Y6); \
	VUNPCKHPS w(X3, Y3), w(X2, Y2), w(X7, Y7); \
	VUNPCKLPD w(X6, Y6), w(X4, Y4), w(X0, Y0); \
	VUNPCKHPD w(X6, Y6), w(X4, Y4), w(X1, Y1); \
	VUNPCKLPD w(X7, Y7), w(X5, Y5), w(X2, Y2); \
	VUNPCKHPD w(X7, Y7), w(X5, Y5), w(X3, Y3)

#define FOUR(w, do) \
	do(w, 0, R8, R12, X0, Y0, V0(w));  \
	do(w, 1, R9, R13, X1, Y1, V1(w));  \
	do(w, 2, R10, R14, X2, Y2, V2(w)); \
	do(w, 3, R11, R15, X3, Y3, V3(w))

#define UPPER(w, i, upper, lower, x, y, v) MOVQ (8*i)(AX), upper
#define BOTH(w, i, upper, lower, x, y, v) MOVQ (8*i)(AX), upper; MOVQ (8*i+32)(AX), lower
#define READ4(w, i, upper, lower, x, y, v) VMOVUPS (upper)(AX*4), x
#define READ8(w, i, upper, lower, x, y, v) VMOVUPS (upper)(AX*4), x; VINSERTF128 $1, (lower)(AX*4), y, y
#define WRITE4(w, i, upper, lower, x, y, v) VMOVUPS x, (upper)(AX*4)
#define WRITE8(w, i, upper, lower, x, y, v) VMOVUPS x, (upper)(AX*4); VEXTRACTF128 $1, y, (lower)(AX*4)
#define WIDEN(w, i, upper, lower, x, y, v) VCVTPS2PD w(x, y), v; VMOVUPD v, (128*i)(DI)
#define NARROW(w, i, upper, lower, x, y, v) w(VCVTPD2PSY, VCVTPD2PS) (128*i)(DI), w(x, y)

// The rows are too many, and each is visited too briefly, for the processor to follow.
#define FETCH4(w, i, upper, lower, x, y, v) PREFETCHT1 512(upper)(AX*4)
#define FETCH8(w, i, upper, lower, x, y, v) PREFETCHT1 512(upper)(AX*4); PREFETCHT1 512(lower)(AX*4)

#define BLOCKS(w, in, out) \
	MOVQ lanes+0(FP), DI;       \
	MOVQ rows+8(FP), AX;        \
	MOVQ n+16(FP), CX;          \
	FOUR(w, w(UPPER, BOTH));    \
	XORQ AX, AX;                \
loop:                           \
	FOUR(w, w(FETCH4, FETCH8)); \
	FOUR(w, in);                \
	TRANSPOSE(w);               \
	FOUR(w, out);               \
	ADDQ $512, DI;              \
	ADDQ $4, AX;                \
	CMPQ AX, CX;                \
	JLT  loop;                  \
	VZEROUPPER;                 \
	RET

// func interleave4(lanes *float64, rows *[4]*float32, n int)
TEXT ·interleave4(SB), NOSPLIT, $0-24
	BLOCKS(AVX2, READ4, WIDEN)

// func interleave8(lanes *float64, rows *[8]*float32, n int)
TEXT ·interleave8(SB), NOSPLIT, $0-24
	BLOCKS(AVX512, READ8, WIDEN)

// func deinterleave4(lanes *float64, rows *[4]*float32, n int)
TEXT ·deinterleave4(SB), NOSPLIT, $0-24
	BLOCKS(AVX2, NARROW, WRITE4)

// func deinterleave8(lanes *float64, rows *[8]*float32, n int)
TEXT ·deinterleave8(SB), NOSPLIT, $0-24
	BLOCKS(AVX512, NARROW, WRITE8)
