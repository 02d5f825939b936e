//go:build !purego

#include "textflag.h"

// COUNT adds one to the lanes of count whose value is above Y8.
#define COUNT(values, count) \
	VCMPPD $0x11, values, Y8, Y9; \
	VPSUBQ Y9, count, count

// func countLess(dst []int64, values *[most]float64, x []float64)
TEXT ·countLess(SB), NOSPLIT, $0-56
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), DX
	MOVQ values+24(FP), BX
	MOVQ x_base+32(FP), SI
	MOVQ x_len+40(FP), CX

block:
	VMOVUPD (BX), Y0
	VMOVUPD 32(BX), Y1
	VMOVUPD 64(BX), Y2
	VMOVUPD 96(BX), Y3
	VPXOR   Y4, Y4, Y4
	VPXOR   Y5, Y5, Y5
	VPXOR   Y6, Y6, Y6
	VPXOR   Y7, Y7, Y7
	XORQ    AX, AX

next:
	VBROADCASTSD (SI)(AX*8), Y8
	COUNT(Y0, Y4)
	COUNT(Y1, Y5)
	COUNT(Y2, Y6)
	COUNT(Y3, Y7)
	INCQ         AX
	CMPQ         AX, CX
	JB           next

	VMOVDQU Y4, (DI)
	VMOVDQU Y5, 32(DI)
	VMOVDQU Y6, 64(DI)
	VMOVDQU Y7, 96(DI)
	ADDQ    $128, BX
	ADDQ    $128, DI
	SUBQ    $16, DX
	JA      block
	VZEROUPPER
	RET
