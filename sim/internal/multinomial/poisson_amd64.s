//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The 64 bytes from window+64-n on are n bytes of ones and then zeros.
DATA window<>+0(SB)/8, $-1
DATA window<>+8(SB)/8, $-1
DATA window<>+16(SB)/8, $-1
DATA window<>+24(SB)/8, $-1
DATA window<>+32(SB)/8, $-1
DATA window<>+40(SB)/8, $-1
DATA window<>+48(SB)/8, $-1
DATA window<>+56(SB)/8, $-1
GLOBL window<>(SB), RODATA|NOPTR, $128

// ESCAPE lists the lowest bit of AX, whether or not there is one, and clears it.
#define ESCAPE(offset) \
	TZCNTQ AX, DX; \
	ADDL   BX, DX; \
	BLSRQ  AX, AX; \
	MOVW   DX, offset(R8)

// func lookUpAVX2(counts []uint8, words []uint64, n int, law *poisson, escapes []uint16) (sum, escaped int)
TEXT ·lookUpAVX2(SB), NOSPLIT, $0-104
	MOVQ         counts_base+0(FP), DI
	MOVQ         words_base+24(FP), SI
	MOVQ         n+48(FP), CX
	MOVQ         law+56(FP), AX
	MOVQ         escapes_base+64(FP), R8
	MOVQ         poisson_steps(AX), R9
	MOVQ         poisson_steps+8(AX), R10
	VPBROADCASTB poisson_least(AX), Y8
	VPBROADCASTB poisson_last(AX), Y9
	VPXOR        Y10, Y10, Y10
	VPXOR        Y11, Y11, Y11            // the sum
	LEAQ         window<>(SB), R11
	XORL         BX, BX                   // the group's first cell

group:
	VMOVDQU (SI)(BX*1), Y0
	VMOVDQU 32(SI)(BX*1), Y1
	VMOVDQA Y8, Y2
	VMOVDQA Y8, Y3
	MOVQ    R10, AX

step:
	VPBROADCASTD -4(R9)(AX*4), Y4
	VPCMPGTB     Y4, Y0, Y5
	VPCMPGTB     Y4, Y1, Y4
	VPSUBB       Y5, Y2, Y2
	VPSUBB       Y4, Y3, Y3
	DECQ         AX
	JNZ          step

	// Y4 and Y5 select the cells below n.
	XORL    DX, DX
	LEAQ    64(BX), AX
	SUBQ    CX, AX
	CMOVQLT DX, AX
	VMOVDQU (R11)(AX*1), Y4
	VMOVDQU 32(R11)(AX*1), Y5
	VPAND   Y4, Y2, Y2
	VPAND   Y5, Y3, Y3
	VMOVDQU Y2, (DI)(BX*1)
	VMOVDQU Y3, 32(DI)(BX*1)
	VPADDB  Y3, Y2, Y2
	VPSADBW Y10, Y2, Y2
	VPADDQ  Y2, Y11, Y11

	VPCMPGTB  Y9, Y0, Y0
	VPCMPGTB  Y9, Y1, Y1
	VPAND     Y4, Y0, Y0
	VPAND     Y5, Y1, Y1
	VPMOVMSKB Y0, AX
	VPMOVMSKB Y1, DX
	SHLQ      $32, DX
	ORQ       DX, AX
	POPCNTQ   AX, DX
	LEAQ      (R8)(DX*2), R12

	// Three at a time, since there are seldom more and a branch would be unpredictable.
list:
	ESCAPE(0)
	ESCAPE(2)
	ESCAPE(4)
	LEAQ 6(R8), R8
	JNZ  list
	MOVQ R12, R8
	ADDQ $64, BX
	CMPQ BX, CX
	JB   group

	VEXTRACTI128 $1, Y11, X0
	VPADDQ       X0, X11, X11
	VMOVQ        X11, AX
	VPEXTRQ      $1, X11, DX
	ADDQ         DX, AX
	MOVQ         AX, sum+88(FP)
	SUBQ         escapes_base+64(FP), R8
	SHRQ         $1, R8
	MOVQ         R8, escaped+96(FP)
	VZEROUPPER
	RET
