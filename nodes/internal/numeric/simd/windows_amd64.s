#include "go_asm.h"
#include "textflag.h"
#include "widths_amd64.h"

// DI points at a vector of y, and SI at its lanes in the window's start. CX
// counts the members, and R13 the lanes that are left.

#define MEMBER MOVL (R10)(CX*4), AX; INCQ CX

#define LANES(w, n, v0, v1, v2, v3, begin, step, end, group, member, next) \
group:                       \
	CMPQ R13, $n;            \
	JLT  next;               \
	XORQ CX, CX;             \
	begin(v0, v1);           \
member:                      \
	MEMBER;                  \
	step(w, v0, v1, v2, v3); \
	CMPQ CX, R11;            \
	JLT  member;             \
	end(v0);                 \
	ADDQ $(4*n), DI;         \
	ADDQ $(4*n), SI;         \
	SUBQ $n, R13;            \
	JMP  group;              \
next:

#define WINDOWS(begin, step, end) \
	MOVQ w+0(FP), R12;                                                             \
	MOVQ y+8(FP), DI;                                                              \
	MOVQ Windows_starts(R12), R8;                                                  \
	MOVQ (Windows_starts+8)(R12), R9;                                              \
	MOVQ Windows_members(R12), R10;                                                \
	MOVQ (Windows_members+8)(R12), R11;                                            \
window:                                                                            \
	MOVQ x+16(FP), SI;                                                             \
	MOVL (R8), AX;                                                                 \
	LEAQ (SI)(AX*4), SI;                                                           \
	MOVQ Windows_width(R12), R13;                                                  \
	UNLESSWIDE(next16);                                                            \
	LANES(AVX512, 16, Z0, Z1, Z2, Z3, begin, step, end, group16, member16, next16) \
	LANES(AVX2, 8, Y0, Y1, Y2, Y3, begin, step, end, group8, member8, next8)       \
	LANES(AVX2, 4, X0, X1, X2, X3, begin, step, end, group4, member4, next4)       \
	ADDQ $4, R8;                                                                   \
	DECQ R9;                                                                       \
	JNZ  window;                                                                   \
	VZEROUPPER;                                                                    \
	RET

#define STORE(v0) VMOVUPS v0, (DI)
#define NOTHING(v0)

#define FIRST(v0, v1) MOVL (R10), AX; VMOVUPS (SI)(AX*4), v0
#define MAX(w, v0, v1, v2, v3) VMAXPS (SI)(AX*4), v0, v0
TEXT ·maxWindows(SB), NOSPLIT, $0-24
	WINDOWS(FIRST, MAX, STORE)

#define ZERO(v0, v1) VXORPS v0, v0, v0
#define ADD(w, v0, v1, v2, v3) VADDPS (SI)(AX*4), v0, v0
TEXT ·sumWindows(SB), NOSPLIT, $0-24
	WINDOWS(ZERO, ADD, STORE)

#define GRADIENT(v0, v1) VMOVUPS (DI), v0
#define SPREAD(w, v0, v1, v2, v3) VADDPS (SI)(AX*4), v0, v2; VMOVUPS v2, (SI)(AX*4)
TEXT ·spreadWindows(SB), NOSPLIT, $0-24
	WINDOWS(GRADIENT, SPREAD, NOTHING)

// BX and DX lead from the gradients to the values that they belong to. A lane
// of v0 is cleared once it is handed on.
#define MOST(v0, v1) VMOVUPS (DI), v0; VMOVUPS (DI)(BX*1), v1
#define ROUTE(w, v0, v1, v2, v3) \
	LEAQ    (SI)(AX*4), AX;             \
	COMPARE(w)($0, (AX)(DX*1), v1, v2); \
	VANDPS  v0, v2, v3;                 \
	VANDNPS v0, v2, v0;                 \
	VADDPS  (AX), v3, v3;               \
	VMOVUPS v3, (AX)

TEXT ·routeWindows(SB), NOSPLIT, $0-40
	MOVQ most+24(FP), BX
	SUBQ y+8(FP), BX
	MOVQ values+32(FP), DX
	SUBQ x+16(FP), DX
	WINDOWS(MOST, ROUTE, NOTHING)
