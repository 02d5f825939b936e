//go:build !purego

#include "textflag.h"

// SUM_QUADS leaves the sum of the four 64-bit lanes of y in dst; x is its low half.
#define SUM_QUADS(y, x, dst) \
	VEXTRACTI128 $1, y, X7;    \
	VPADDQ       X7, x, x;     \
	VPSHUFD      $0xee, x, X7; \
	VPADDQ       X7, x, x;     \
	VMOVQ        x, dst

#define COUNT_FOUR(offset) \
	MOVWLZX (offset+0)(SI), R8;  \
	MOVWLZX (offset+2)(SI), R9;  \
	MOVWLZX (offset+4)(SI), R10; \
	MOVWLZX (offset+6)(SI), R11; \
	INCB    (DI)(R8*1);          \
	INCB    (DI)(R9*1);          \
	INCB    (DI)(R10*1);         \
	INCB    (DI)(R11*1)

DATA positions<>+0(SB)/8, $0x0706050403020100
DATA positions<>+8(SB)/8, $0x0f0e0d0c0b0a0908
DATA positions<>+16(SB)/8, $0x1716151413121110
DATA positions<>+24(SB)/8, $0x1f1e1d1c1b1a1918
GLOBL positions<>(SB), RODATA|NOPTR, $32

// CHOOSE leaves in Y3 the cells that the numbers at BX choose, and in Y5 which are accepted.
#define CHOOSE \
	VMOVDQU  (BX), Y3;   \
	VPMULLW  Y0, Y3, Y4; \
	VPMULHUW Y0, Y3, Y3; \
	VPMAXUW  Y1, Y4, Y5; \
	VPCMPEQW Y4, Y5, Y5

// KEEP replaces the numbers at BX by their cells, or by the spare byte if not accepted.
#define KEEP \
	VPBLENDVB Y5, Y3, Y0, Y3; \
	VPSUBW    Y5, Y2, Y2;     \
	VMOVDQU   Y3, (BX)

// func scatterAVX2(counts []uint8, words []uint64, n int, threshold uint16) (rejected int)
TEXT ·scatterAVX2(SB), NOSPLIT, $0-72
	MOVQ         counts_base+0(FP), DI
	MOVQ         counts_len+8(FP), AX
	MOVQ         words_base+24(FP), SI
	MOVQ         n+48(FP), CX
	MOVWLZX      threshold+56(FP), BX
	DECQ         AX
	VMOVQ        AX, X0
	VPBROADCASTW X0, Y0               // the number of cells
	VMOVQ        BX, X1
	VPBROADCASTW X1, Y1               // the threshold
	VPXOR        Y2, Y2, Y2           // accepted numbers in each lane: at most 255
	LEAQ         (SI)(CX*2), DX       // the end of the numbers
	LEAQ         -32(DX), AX
	MOVQ         SI, BX
	CMPQ         BX, AX
	JAE          last

	PCALIGN $32

choose:
	CHOOSE
	KEEP
	ADDQ $32, BX
	CMPQ BX, AX
	JB   choose

last:
	MOVQ         DX, AX
	SUBQ         BX, AX
	VMOVQ        AX, X6
	VPBROADCASTB X6, Y6
	VPCMPGTB     positions<>(SB), Y6, Y6
	CHOOSE
	VPAND        Y6, Y5, Y5
	KEEP
	VPXOR        Y3, Y3, Y3
	VPSADBW      Y3, Y2, Y2
	SUM_QUADS(Y2, X2, AX)
	SUBQ         AX, CX
	MOVQ         CX, rejected+64(FP)
	VZEROUPPER

	PCALIGN $32

count:
	COUNT_FOUR(0)
	COUNT_FOUR(8)
	ADDQ $16, SI
	CMPQ SI, DX
	JB   count
	RET

// ADD_MOMENTS adds the bytes of Y3 to Y1 and their squares to Y2. The
// multiplication takes one operand as signed, so the bytes must be below 128.
#define ADD_MOMENTS \
	VPSADBW    Y0, Y3, Y4; \
	VPMADDUBSW Y3, Y3, Y3; \
	VPMADDWD   Y6, Y3, Y3; \
	VPADDQ     Y4, Y1, Y1; \
	VPADDD     Y3, Y2, Y2

// func byteMomentsAVX2(padded []uint8) (sum, squares int)
TEXT ·byteMomentsAVX2(SB), NOSPLIT, $0-40
	MOVQ     padded_base+0(FP), SI
	MOVQ     padded_len+8(FP), CX
	VPXOR    Y0, Y0, Y0
	VPXOR    Y1, Y1, Y1
	VPXOR    Y2, Y2, Y2
	VPCMPEQW Y6, Y6, Y6
	VPSRLW   $15, Y6, Y6
	SUBQ     $64, CX               // the padding, and one register
	JL       rest

	PCALIGN $32

whole:
	VMOVDQU (SI), Y3
	ADD_MOMENTS
	ADDQ    $32, SI
	SUBQ    $32, CX
	JGE     whole

rest:
	ADDQ         $32, CX
	VMOVQ        CX, X3
	VPBROADCASTB X3, Y3
	VPCMPGTB     positions<>(SB), Y3, Y3
	VPAND        (SI), Y3, Y3
	ADD_MOMENTS
	SUM_QUADS(Y1, X1, AX)
	SUM_QUADS(Y2, X2, BX)
	MOVQ         BX, CX
	SHRQ         $32, CX
	ADDL         CX, BX
	MOVQ         AX, sum+24(FP)
	MOVQ         BX, squares+32(FP)
	VZEROUPPER
	RET

// ADD_WIDE_MOMENTS adds the bytes of Z4 and Z5 to Z1, and their squares to Z2 and Z3.
#define ADD_WIDE_MOMENTS \
	VPDPBUSD Z4, Z4, Z2; \
	VPDPBUSD Z5, Z5, Z3; \
	VPADDB   Z4, Z5, Z4; \
	VPDPBUSD Z0, Z4, Z1

// LOAD_FIRST loads the first CX bytes, or all 64, and zeros the others. AX holds -1.
#define LOAD_FIRST(from, z) \
	BZHIQ      CX, AX, BX; \
	KMOVQ      BX, K1;     \
	VMOVDQU8.Z from, K1, z

// func byteMomentsAVX512(padded []uint8) (sum, squares int)
TEXT ·byteMomentsAVX512(SB), NOSPLIT, $0-40
	MOVQ         padded_base+0(FP), SI
	MOVQ         padded_len+8(FP), CX
	MOVL         $1, AX
	VPBROADCASTB AX, Z0
	VPXOR        Y1, Y1, Y1
	VPXOR        Y2, Y2, Y2
	VPXOR        Y3, Y3, Y3
	SUBQ         $(32+128), CX         // the padding, and two registers
	JL           rest

	PCALIGN $32

whole:
	VMOVDQU8 (SI), Z4
	VMOVDQU8 64(SI), Z5
	ADD_WIDE_MOMENTS
	ADDQ     $128, SI
	SUBQ     $128, CX
	JGE      whole

rest:
	MOVQ          $-1, AX
	XORL          DX, DX
	ADDQ          $128, CX
	LOAD_FIRST((SI), Z4)
	SUBQ          $64, CX
	CMOVQLT       DX, CX
	LOAD_FIRST(64(SI), Z5)
	ADD_WIDE_MOMENTS
	VPADDD        Z3, Z2, Z2
	VPUNPCKLDQ    Z2, Z1, Z3 // sums in the low half of each quad, squares in the high
	VPUNPCKHDQ    Z2, Z1, Z1
	VPADDD        Z3, Z1, Z1
	VEXTRACTI64X4 $1, Z1, Y3
	VPADDD        Y3, Y1, Y1
	SUM_QUADS(Y1, X1, AX)
	MOVL          AX, BX
	SHRQ          $32, AX
	MOVQ          BX, sum+24(FP)
	MOVQ          AX, squares+32(FP)
	VZEROUPPER
	RET
