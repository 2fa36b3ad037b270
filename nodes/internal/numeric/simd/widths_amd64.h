// One body serves both widths of vector: a macro takes AVX2 or AVX512 as its
// argument w, which picks the first or the second of two spellings.

#define AVX2(narrow, wide) narrow
#define AVX512(narrow, wide) wide

#define IFWIDE(label) CMPB ·wide(SB), $0; JNE label
#define UNLESSWIDE(label) CMPB ·wide(SB), $0; JEQ label

#define BYTES(w) w(32, 64)
#define SINGLES(w) w(8, 16)
#define DOUBLES(w) w(4, 8)

#define V0(w) w(Y0, Z0)
#define V1(w) w(Y1, Z1)
#define V2(w) w(Y2, Z2)
#define V3(w) w(Y3, Z3)
#define V4(w) w(Y4, Z4)
#define V5(w) w(Y5, Z5)
#define V6(w) w(Y6, Z6)
#define V7(w) w(Y7, Z7)
#define V8(w) w(Y8, Z8)
#define V9(w) w(Y9, Z9)
#define V10(w) w(Y10, Z10)
#define V11(w) w(Y11, Z11)
#define V12(w) w(Y12, Z12)
#define V13(w) w(Y13, Z13)
#define V14(w) w(Y14, Z14)
#define V15(w) w(Y15, Z15)

// A comparison sets all bits of the lanes where it holds. AVX-512 goes by way of K2.
#define COMPARE256(test, b, a, dst) VCMPPS test, b, a, dst
#define COMPARE512(test, b, a, dst) VCMPPS test, b, a, K2; VPMOVM2D K2, dst
#define COMPARE(w) w(COMPARE256, COMPARE512)
