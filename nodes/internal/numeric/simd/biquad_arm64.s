#include "go_asm.h"
#include "textflag.h"
#include "neon_arm64.h"

#define FOURROWS \
	MOVD lanes+0(FP), R0; \
	MOVD rows+8(FP), R1;  \
	MOVD n+16(FP), R2;    \
	LDP  (R1), (R4, R5);  \
	LDP  16(R1), (R6, R7)

// STEP filters two lanes from x to y, and fuses what the compiler fuses in the
// twin. V16-V20 hold the section.
#define STEP(x, y, first, second, xNumber, secondNumber) \
	COPY(first, y);                   \
	VFMLA V16.D2, x.D2, y.D2;         \
	COPY(second, first);              \
	VFMLA V17.D2, x.D2, first.D2;     \
	VFMLS V19.D2, y.D2, first.D2;     \
	FMUL2(18, xNumber, secondNumber); \
	VFMLS V20.D2, y.D2, second.D2

// func biquad(first *Lanes, n, strideBytes int, s *Section, state *SectionState)
TEXT ·biquad(SB), NOSPLIT, $0-40
	MOVD first+0(FP), R0
	MOVD n+8(FP), R1
	MOVD strideBytes+16(FP), R2
	MOVD s+24(FP), R3
	MOVD state+32(FP), R4
	SPLAT2(Section_B0(R3), V16)
	SPLAT2(Section_B1(R3), V17)
	SPLAT2(Section_B2(R3), V18)
	SPLAT2(Section_A1(R3), V19)
	SPLAT2(Section_A2(R3), V20)
	MOVD   R4, R5
	VLD1.P 64(R5), [V0.D2, V1.D2, V2.D2, V3.D2]
	VLD1.P 64(R5), [V4.D2, V5.D2, V6.D2, V7.D2]
	VLD1.P 64(R5), [V8.D2, V9.D2, V10.D2, V11.D2]
	VLD1   (R5), [V12.D2, V13.D2, V14.D2, V15.D2]

sample:
	ADD  $64, R0, R5
	VLD1 (R0), [V24.D2, V25.D2, V26.D2, V27.D2]
	STEP(V24, V28, V0, V8, 24, 8)
	STEP(V25, V29, V1, V9, 25, 9)
	STEP(V26, V30, V2, V10, 26, 10)
	STEP(V27, V31, V3, V11, 27, 11)
	VST1 [V28.D2, V29.D2, V30.D2, V31.D2], (R0)
	VLD1 (R5), [V24.D2, V25.D2, V26.D2, V27.D2]
	STEP(V24, V28, V4, V12, 24, 12)
	STEP(V25, V29, V5, V13, 25, 13)
	STEP(V26, V30, V6, V14, 26, 14)
	STEP(V27, V31, V7, V15, 27, 15)
	VST1 [V28.D2, V29.D2, V30.D2, V31.D2], (R5)
	ADD  R2, R0
	SUBS $1, R1
	BNE  sample

	VST1.P [V0.D2, V1.D2, V2.D2, V3.D2], 64(R4)
	VST1.P [V4.D2, V5.D2, V6.D2, V7.D2], 64(R4)
	VST1.P [V8.D2, V9.D2, V10.D2, V11.D2], 64(R4)
	VST1   [V12.D2, V13.D2, V14.D2, V15.D2], (R4)
	RET

// TRANSPOSE turns the 4 x 4 float32 in V0-V3.
#define TRANSPOSE \
	VZIP1 V2.S4, V0.S4, V4.S4; \
	VZIP2 V2.S4, V0.S4, V5.S4; \
	VZIP1 V3.S4, V1.S4, V6.S4; \
	VZIP2 V3.S4, V1.S4, V7.S4; \
	VZIP1 V6.S4, V4.S4, V0.S4; \
	VZIP2 V6.S4, V4.S4, V1.S4; \
	VZIP1 V7.S4, V5.S4, V2.S4; \
	VZIP2 V7.S4, V5.S4, V3.S4

#define PUT(sample) WIDEN(sample, 4, 5); VST1 [V4.D2, V5.D2], (R0); ADD $(8*const_Width), R0
#define GET(sample) VLD1 (R0), [V4.D2, V5.D2]; NARROW(4, 5, sample); ADD $(8*const_Width), R0

// func interleave4(lanes *float64, rows *[4]*float32, n int)
TEXT ·interleave4(SB), NOSPLIT, $0-24
	FOURROWS

four:
	VLD1.P 16(R4), [V0.S4]
	VLD1.P 16(R5), [V1.S4]
	VLD1.P 16(R6), [V2.S4]
	VLD1.P 16(R7), [V3.S4]
	TRANSPOSE
	PUT(0)
	PUT(1)
	PUT(2)
	PUT(3)
	SUBS   $4, R2
	BGT    four
	RET

// func deinterleave4(lanes *float64, rows *[4]*float32, n int)
TEXT ·deinterleave4(SB), NOSPLIT, $0-24
	FOURROWS

four:
	GET(0)
	GET(1)
	GET(2)
	GET(3)
	TRANSPOSE
	VST1.P [V0.S4], 16(R4)
	VST1.P [V1.S4], 16(R5)
	VST1.P [V2.S4], 16(R6)
	VST1.P [V3.S4], 16(R7)
	SUBS   $4, R2
	BGT    four
	RET
