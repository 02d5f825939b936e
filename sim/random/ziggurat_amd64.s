//go:build !purego

#include "textflag.h"

#define BROADCAST(value, x, y) \
	MOVQ         value, AX; \
	VMOVQ        AX, x;     \
	VPBROADCASTQ x, y

// LAYER leaves in r the layer of word i of the group.
#define LAYER(i, r) \
	MOVL (8*i)(SI)(AX*8), r; \
	ANDL $1023, r

// func insideAVX2(dst []float64, words []uint64, edge *[1025]float64, sign uint64) int
TEXT ·insideAVX2(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ words_base+24(FP), SI
	MOVQ words_len+32(FP), CX
	MOVQ edge+48(FP), BX
	BROADCAST(sign+56(FP), X8, Y8)
	BROADCAST($0x3ff0000000000000, X9, Y9)   // 1
	BROADCAST($0x3fefffffffffffff, X10, Y10) // 1 - 2^-53
	XORL AX, AX
	ANDQ $-4, CX
	JZ   done

group:
	LAYER(0, R8)
	LAYER(1, R9)
	LAYER(2, R10)
	LAYER(3, R11)
	VMOVUPD     (BX)(R8*8), X0
	VMOVUPD     (BX)(R9*8), X1
	VINSERTF128 $1, (BX)(R10*8), Y0, Y0
	VINSERTF128 $1, (BX)(R11*8), Y1, Y1
	VUNPCKLPD   Y1, Y0, Y2              // edge[layer]
	VUNPCKHPD   Y1, Y0, Y3              // edge[layer+1]
	VMOVDQU     (SI)(AX*8), Y4
	VPSRLQ      $12, Y4, Y5
	VPOR        Y9, Y5, Y5
	VSUBPD      Y10, Y5, Y5             // unit(word)
	VMULPD      Y2, Y5, Y5
	VCMPPD      $13, Y3, Y5, Y3         // outside
	VPAND       Y8, Y4, Y4
	VPSLLQ      $53, Y4, Y4
	VPOR        Y4, Y5, Y5
	VMOVUPD     Y5, (DI)(AX*8)
	VMOVMSKPD   Y3, DX
	TESTL       DX, DX
	JNZ         outside
	ADDQ        $4, AX
	CMPQ        AX, CX
	JB          group
	JMP         done

outside:
	BSFL DX, DX
	ADDQ DX, AX

done:
	MOVQ AX, ret+64(FP)
	VZEROUPPER
	RET
