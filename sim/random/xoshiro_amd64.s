//go:build !purego

#include "textflag.h"

// Each of Y0 to Y3 holds one word of the state for all four lanes. Each
// function comes twice, since AVX-512 has a rotation and a three-way xor.

#define MIX(a, b, n) \
	VPADDQ b, a, a;   \
	ROTATE(n, b);     \
	VPXOR  a, b, b

#define TWO_ROUNDS(n0, n1, n2, n3) \
	MIX(Y0, Y1, n0); \
	MIX(Y2, Y3, n1); \
	MIX(Y0, Y3, n2); \
	MIX(Y2, Y1, n3)

#define ODD_ROUNDS TWO_ROUNDS(14, 16, 52, 57); TWO_ROUNDS(23, 40, 5, 37)
#define EVEN_ROUNDS TWO_ROUNDS(25, 33, 46, 12); TWO_ROUNDS(58, 22, 32, 32)

// Y6 counts the injections; Y5 holds -1.
#define INJECT(k0, k1, k2, k3) \
	VPSUBQ Y5, Y6, Y6; \
	VPADDQ k3, Y6, Y4; \
	VPADDQ k0, Y0, Y0; \
	VPADDQ k1, Y1, Y1; \
	VPADDQ k2, Y2, Y2; \
	VPADDQ Y4, Y3, Y3

#define SAVE_STATE \
	VMOVDQU Y0, (AX);   \
	VMOVDQU Y1, 32(AX); \
	VMOVDQU Y2, 64(AX); \
	VMOVDQU Y3, 96(AX); \
	VZEROUPPER

DATA laneNumbers<>+0(SB)/8, $0
DATA laneNumbers<>+8(SB)/8, $1
DATA laneNumbers<>+16(SB)/8, $2
DATA laneNumbers<>+24(SB)/8, $3
GLOBL laneNumbers<>(SB), RODATA|NOPTR, $32

// SEED takes the state at AX, the key schedule at BX and the replicate in CX.
#define SEED \
	VPBROADCASTQ (BX), Y8;                  \
	VPBROADCASTQ 8(BX), Y9;                 \
	VPBROADCASTQ 16(BX), Y10;               \
	VPBROADCASTQ 24(BX), Y11;               \
	VPBROADCASTQ 32(BX), Y12;               \
	VPCMPEQQ     Y5, Y5, Y5;                \
	VPXOR        Y6, Y6, Y6;                \
	VMOVQ        CX, X0;                    \
	VPBROADCASTQ X0, Y0;                    \
	VPADDQ       Y8, Y0, Y0;                \
	VPADDQ       laneNumbers<>(SB), Y9, Y1; \
	VMOVDQA      Y10, Y2;                   \
	VMOVDQA      Y11, Y3;                   \
	ODD_ROUNDS;                             \
	INJECT(Y9, Y10, Y11, Y12);              \
	EVEN_ROUNDS;                            \
	INJECT(Y10, Y11, Y12, Y8);              \
	ODD_ROUNDS;                             \
	INJECT(Y11, Y12, Y8, Y9);               \
	EVEN_ROUNDS;                            \
	INJECT(Y12, Y8, Y9, Y10);               \
	ODD_ROUNDS;                             \
	INJECT(Y8, Y9, Y10, Y11);               \
	SAVE_STATE

// FILL takes the state at AX, and CX > 0 words at DI.
#define FILL \
	SHRQ    $2, CX;       \
	VMOVDQU (AX), Y0;     \
	VMOVDQU 32(AX), Y1;   \
	VMOVDQU 64(AX), Y2;   \
	VMOVDQU 96(AX), Y3;   \
	PCALIGN $32;          \
step:                     \
	VPADDQ  Y0, Y3, Y5;   \
	VPSLLQ  $17, Y1, Y6;  \
	VPXOR   Y1, Y3, Y3;   \
	ROTATE(23, Y5);       \
	VPADDQ  Y0, Y5, Y5;   \
	XOR_SECOND_AND_THIRD; \
	VPXOR   Y3, Y0, Y0;   \
	ROTATE(45, Y3);       \
	VMOVDQU Y5, (DI);     \
	ADDQ    $32, DI;      \
	DECQ    CX;           \
	JNZ     step;         \
	SAVE_STATE

#define ROTATE(n, y) VPSLLQ $(n), y, Y4; VPSRLQ $(64-n), y, y; VPOR Y4, y, y
#define XOR_SECOND_AND_THIRD VPXOR Y0, Y2, Y2; VPXOR Y2, Y1, Y1; VPXOR Y6, Y2, Y2

// func seedAVX2(x *xoshiro, key *schedule, replicate uint64)
TEXT ·seedAVX2(SB), NOSPLIT, $0-24
	MOVQ x+0(FP), AX
	MOVQ key+8(FP), BX
	MOVQ replicate+16(FP), CX
	SEED
	RET

// func fillAVX2(x *xoshiro, dst []uint64)
TEXT ·fillAVX2(SB), NOSPLIT, $0-32
	MOVQ x+0(FP), AX
	MOVQ dst_base+8(FP), DI
	MOVQ dst_len+16(FP), CX
	FILL
	RET

#undef ROTATE
#undef XOR_SECOND_AND_THIRD
#define ROTATE(n, y) VPROLQ $(n), y, y
#define XOR_SECOND_AND_THIRD VPTERNLOGQ $0x96, Y0, Y2, Y1; VPTERNLOGQ $0x96, Y0, Y6, Y2

// func seedAVX512(x *xoshiro, key *schedule, replicate uint64)
TEXT ·seedAVX512(SB), NOSPLIT, $0-24
	MOVQ x+0(FP), AX
	MOVQ key+8(FP), BX
	MOVQ replicate+16(FP), CX
	SEED
	RET

// func fillAVX512(x *xoshiro, dst []uint64)
TEXT ·fillAVX512(SB), NOSPLIT, $0-32
	MOVQ x+0(FP), AX
	MOVQ dst_base+8(FP), DI
	MOVQ dst_len+16(FP), CX
	FILL
	RET
