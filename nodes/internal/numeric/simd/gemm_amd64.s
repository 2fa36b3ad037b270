#include "textflag.h"

// A tile of six rows by two vectors is summed in Y0-Y11, then added to C.

#define ROW(broadcast, fma, offset, scratch, left, right) \
	broadcast offset(SI), scratch; \
	fma       Y12, scratch, left;  \
	fma       Y13, scratch, right

#define STEP(broadcast, fma, size) \
	VMOVUPS (BX), Y12;                          \
	VMOVUPS 32(BX), Y13;                        \
	ROW(broadcast, fma, 0, Y14, Y0, Y1);        \
	ROW(broadcast, fma, size, Y15, Y2, Y3);     \
	ROW(broadcast, fma, (2*size), Y14, Y4, Y5); \
	ROW(broadcast, fma, (3*size), Y15, Y6, Y7); \
	ROW(broadcast, fma, (4*size), Y14, Y8, Y9); \
	ROW(broadcast, fma, (5*size), Y15, Y10, Y11); \
	ADDQ    $(6*size), SI;                      \
	ADDQ    $64, BX

#define ADDROW(add, left, right) \
	add     (DI), left, left;     \
	add     32(DI), right, right; \
	VMOVUPS left, (DI);           \
	VMOVUPS right, 32(DI);        \
	ADDQ    DX, DI

#define ADDTILE(add) \
	ADDROW(add, Y0, Y1); \
	ADDROW(add, Y2, Y3); \
	ADDROW(add, Y4, Y5); \
	ADDROW(add, Y6, Y7); \
	ADDROW(add, Y8, Y9); \
	ADDROW(add, Y10, Y11)

#define ZERO(left, right) \
	VXORPS left, left, left; \
	VXORPS right, right, right

// The tile of C is fetched while its sum is computed.
#define FETCH PREFETCHT0 (AX); PREFETCHT0 56(AX); ADDQ DX, AX
#define FETCHTILE MOVQ DI, AX; FETCH; FETCH; FETCH; FETCH; FETCH; FETCH

#define ZEROTILE ZERO(Y0, Y1); ZERO(Y2, Y3); ZERO(Y4, Y5); ZERO(Y6, Y7); ZERO(Y8, Y9); ZERO(Y10, Y11)

// func tile32(c unsafe.Pointer, strideBytes int, a, b unsafe.Pointer, depth int)
TEXT ·tile32(SB), NOSPLIT, $0-40
	MOVQ c+0(FP), DI
	MOVQ strideBytes+8(FP), DX
	MOVQ a+16(FP), SI
	MOVQ b+24(FP), BX
	MOVQ depth+32(FP), CX
	FETCHTILE
	ZEROTILE
	PCALIGN $32

loop:
	STEP(VBROADCASTSS, VFMADD231PS, 4)
	DECQ CX
	JNZ  loop
	ADDTILE(VADDPS)
	VZEROUPPER
	RET

// func tile64(c unsafe.Pointer, strideBytes int, a, b unsafe.Pointer, depth int)
TEXT ·tile64(SB), NOSPLIT, $0-40
	MOVQ c+0(FP), DI
	MOVQ strideBytes+8(FP), DX
	MOVQ a+16(FP), SI
	MOVQ b+24(FP), BX
	MOVQ depth+32(FP), CX
	FETCHTILE
	ZEROTILE
	PCALIGN $32

loop:
	STEP(VBROADCASTSD, VFMADD231PD, 8)
	DECQ CX
	JNZ  loop
	ADDTILE(VADDPD)
	VZEROUPPER
	RET
