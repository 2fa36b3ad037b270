#include "textflag.h"
#include "widths_amd64.h"

// With AVX2 the real parts are in one vector and the imaginary ones in the next.
// With AVX-512 they share one, and Z8 has the sign bits of the real ones.

#define SIGNS256
#define SIGNS512 VPCMPEQD Y8, Y8, Y8; VPSLLD $31, Y8, Y8

// PRODUCT leaves in V4, and with AVX2 in V5, the values at z times the complex number at c.
#define PRODUCT256(z, c) \
	VBROADCASTSS (c), Y0;    \
	VBROADCASTSS 4(c), Y1;   \
	VMOVUPS      (z), Y2;    \
	VMOVUPS      32(z), Y3;  \
	VMULPS       Y0, Y2, Y4; \
	VMULPS       Y0, Y3, Y5; \
	VFNMADD231PS Y1, Y3, Y4; \
	VFMADD231PS  Y1, Y2, Y5

#define PRODUCT512(z, c) \
	VXORPS.BCST 4(c), Z8, Z1;      \
	VMOVUPS     (z), Z2;           \
	VSHUFF64X2  $0x4e, Z2, Z2, Z3; \
	VMULPS.BCST (c), Z2, Z4;       \
	VFMADD231PS Z1, Z3, Z4

#define PARTS256(do) do(AVX2, 0, Y4); do(AVX2, 32, Y5)
#define PARTS512(do) do(AVX512, 0, Z4)

#define JOIN(w, at, product) \
	VMOVUPS at(SI), V6(w);         \
	VADDPS  product, V6(w), V0(w); \
	VSUBPS  product, V6(w), V2(w); \
	VMOVUPS V0(w), at(SI);         \
	VMOVUPS V2(w), at(DI)

#define BUTTERFLIES(w, run, pair) \
	w(SIGNS256, SIGNS512);             \
run:                                   \
	MOVQ R10, BX;                      \
	LEAQ (SI)(R9*1), DI;               \
	MOVQ R8, DX;                       \
pair:                                  \
	w(PRODUCT256, PRODUCT512)(DI, BX); \
	w(PARTS256, PARTS512)(JOIN);       \
	ADDQ $64, SI;                      \
	ADDQ $64, DI;                      \
	ADDQ $8, BX;                       \
	DECQ DX;                           \
	JNZ  pair;                         \
	MOVQ DI, SI;                       \
	DECQ CX;                           \
	JNZ  run;                          \
	VZEROUPPER;                        \
	RET

// func butterflies8(x *Complexes, runs int, twiddles *complex64, half int)
TEXT ·butterflies8(SB), NOSPLIT, $0-32
	MOVQ x+0(FP), SI
	MOVQ runs+8(FP), CX
	MOVQ twiddles+16(FP), R10
	MOVQ half+24(FP), R8
	MOVQ R8, R9
	SHLQ $6, R9 // the bytes of half a run
	IFWIDE(wide)
	BUTTERFLIES(AVX2, run256, pair256)

wide:
	BUTTERFLIES(AVX512, run512, pair512)

#define STORE(w, at, product) VMOVUPS product, at(DI)

#define GATHER(w, next) \
	w(SIGNS256, SIGNS512);             \
next:                                  \
	MOVLQSX (DX), AX;                  \
	SHLQ    $6, AX;                    \
	ADDQ    SI, AX;                    \
	w(PRODUCT256, PRODUCT512)(AX, BX); \
	w(PARTS256, PARTS512)(STORE);      \
	ADDQ    $64, DI;                   \
	ADDQ    $4, DX;                    \
	ADDQ    $8, BX;                    \
	DECQ    CX;                        \
	JNZ     next;                      \
	VZEROUPPER;                        \
	RET

// func gatherProducts8(dst, src *Complexes, from *int32, factors *complex64, n int)
TEXT ·gatherProducts8(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ from+16(FP), DX
	MOVQ factors+24(FP), BX
	MOVQ n+32(FP), CX
	IFWIDE(wide)
	GATHER(AVX2, next256)

wide:
	GATHER(AVX512, next512)
