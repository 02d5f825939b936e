//go:build !purego

#include "textflag.h"

// C is one of the constants.
#define C(i) (32*(i))(BX)

// STEP is one of Horner's in r² (Y3), for the even (Y4) and the odd (Y5) terms.
#define STEP(i) \
	VMULPD Y3, Y4, Y4;   \
	VMULPD Y3, Y5, Y5;   \
	VADDPD C(i), Y4, Y4; \
	VADDPD C(i+1), Y5, Y5

// func expWith(dst, x []float64, constants *[20][4]float64)
TEXT ·expWith(SB), NOSPLIT, $0-56
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ x_base+24(FP), SI
	MOVQ constants+48(FP), BX
	XORQ AX, AX

loop:
	VMOVUPD (SI)(AX*8), Y0
	VMAXPD  C(0), Y0, Y0
	VMINPD  C(1), Y0, Y0

	// Write x as k·ln 2 + r, with k in Y1 and r in Y0.
	VMULPD   C(2), Y0, Y1
	VADDPD   C(3), Y1, Y1
	VROUNDPD $1, Y1, Y1
	VMULPD   C(4), Y1, Y2
	VSUBPD   Y2, Y0, Y0
	VMULPD   C(5), Y1, Y2
	VSUBPD   Y2, Y0, Y0

	// Sum the series of eʳ into Y5.
	VMULPD  Y0, Y0, Y3
	VMOVUPD C(18), Y4
	VMOVUPD C(19), Y5
	STEP(16)
	STEP(14)
	STEP(12)
	STEP(10)
	STEP(8)
	VMULPD  Y0, Y5, Y5
	VADDPD  Y4, Y5, Y5
	VMULPD  Y3, Y5, Y5
	VADDPD  Y0, Y5, Y5
	VADDPD  C(6), Y5, Y5

	// Multiply by 2ᵏ, whose exponent is in the low bits of k + 1023 + 2⁵².
	VADDPD  C(7), Y1, Y1
	VPSLLQ  $52, Y1, Y1
	VMULPD  Y1, Y5, Y5
	VMOVUPD Y5, (DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     loop
	VZEROUPPER
	RET
