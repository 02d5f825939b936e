//go:build !purego

#include "textflag.h"

DATA iota<>+0(SB)/8, $0x0706050403020100
GLOBL iota<>(SB), RODATA|NOPTR, $8

// func packAVX2(dst []int32, time []float64, mask int32)
TEXT ·packAVX2(SB), NOSPLIT, $0-52
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), DX
	MOVQ         time_base+24(FP), SI
	MOVQ         time_len+32(FP), CX
	MOVL         mask+48(FP), AX
	VMOVD        AX, X2
	VPBROADCASTD X2, Y2
	VPMOVZXBD    iota<>(SB), Y3 // rows
	VPCMPEQD     Y6, Y6, Y6
	VPSLLD       $3, Y6, Y4     // -8
	VPSRLD       $1, Y6, Y6     // the largest key
	VPXOR        Y5, Y5, Y5
	XORQ         AX, AX

pack:
	VCVTPD2PSY  (SI)(AX*8), X0
	VCVTPD2PSY  32(SI)(AX*8), X1
	VINSERTI128 $1, X1, Y0, Y0
	VPMAXSD     Y5, Y0, Y0
	VPANDN      Y0, Y2, Y0
	VPOR        Y3, Y0, Y0
	VMOVDQU     Y0, (DI)(AX*4)
	VPSUBD      Y4, Y3, Y3
	ADDQ        $8, AX
	CMPQ        AX, CX
	JB          pack

pad:
	CMPQ    AX, DX
	JAE     done
	VMOVDQU Y6, (DI)(AX*4)
	ADDQ    $8, AX
	JMP     pad

done:
	VZEROUPPER
	RET

// func exchangeAVX2(keys []int32, quads []quad)
TEXT ·exchangeAVX2(SB), NOSPLIT, $0-48
	MOVQ keys_base+0(FP), DI
	MOVQ quads_base+24(FP), SI
	MOVQ quads_len+32(FP), CX

loop:
	MOVWLZX (SI), R8
	MOVWLZX 2(SI), R9
	MOVWLZX 4(SI), R10
	MOVWLZX 6(SI), R11
	VMOVDQU (DI)(R8*1), Y0
	VMOVDQU (DI)(R9*1), Y1
	VMOVDQU (DI)(R10*1), Y2
	VMOVDQU (DI)(R11*1), Y3
	VPMINSD Y0, Y2, Y4
	VPMINSD Y1, Y3, Y5
	VPMAXSD Y0, Y2, Y6
	VPMAXSD Y1, Y3, Y7
	VPMINSD Y4, Y5, Y0
	VPMAXSD Y4, Y5, Y1
	VPMINSD Y6, Y7, Y2
	VPMAXSD Y6, Y7, Y3
	VMOVDQU Y0, (DI)(R8*1)
	VMOVDQU Y1, (DI)(R9*1)
	VMOVDQU Y2, (DI)(R10*1)
	VMOVDQU Y3, (DI)(R11*1)
	ADDQ    $8, SI
	DECQ    CX
	JNZ     loop
	VZEROUPPER
	RET

// func crossAVX2(keys []int32, stage *laneStage)
TEXT ·crossAVX2(SB), NOSPLIT, $0-32
	MOVQ    keys_base+0(FP), DI
	MOVQ    keys_len+8(FP), CX
	MOVQ    stage+24(FP), SI
	VMOVDQU (SI), Y4
	VMOVDQU 32(SI), Y5
	VMOVDQU 64(SI), Y6

loop:
	VPXOR     (DI), Y4, Y0
	VPERMD    Y0, Y5, Y1
	VPMINSD   Y0, Y1, Y2
	VPMAXSD   Y0, Y1, Y3
	VBLENDVPS Y6, Y3, Y2, Y0
	VMOVDQU   Y0, (DI)
	ADDQ      $32, DI
	SUBQ      $8, CX
	JNZ       loop
	VZEROUPPER
	RET

// func transposeAVX2(dst, keys []int32)
// Four vectors at a time give four keys of each lane.
TEXT ·transposeAVX2(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ keys_base+24(FP), SI
	MOVQ keys_len+32(FP), CX
	MOVQ CX, AX
	SHRQ $1, AX              // the bytes of one lane
	LEAQ (AX)(AX*2), BX
	LEAQ (DI)(AX*4), DX      // lanes 4 to 7

loop:
	VMOVDQU      (SI), Y0
	VMOVDQU      64(SI), Y2
	VPUNPCKLDQ   32(SI), Y0, Y4
	VPUNPCKHDQ   32(SI), Y0, Y5
	VPUNPCKLDQ   96(SI), Y2, Y6
	VPUNPCKHDQ   96(SI), Y2, Y7
	VPUNPCKLQDQ  Y6, Y4, Y0
	VPUNPCKHQDQ  Y6, Y4, Y1
	VPUNPCKLQDQ  Y7, Y5, Y2
	VPUNPCKHQDQ  Y7, Y5, Y3
	VMOVDQU      X0, (DI)
	VMOVDQU      X1, (DI)(AX*1)
	VMOVDQU      X2, (DI)(AX*2)
	VMOVDQU      X3, (DI)(BX*1)
	VEXTRACTI128 $1, Y0, (DX)
	VEXTRACTI128 $1, Y1, (DX)(AX*1)
	VEXTRACTI128 $1, Y2, (DX)(AX*2)
	VEXTRACTI128 $1, Y3, (DX)(BX*1)
	ADDQ         $128, SI
	ADDQ         $16, DI
	ADDQ         $16, DX
	SUBQ         $32, CX
	JNZ          loop
	VZEROUPPER
	RET

// func unpackAVX2(rows, keys []int32, mask int32) bool
TEXT ·unpackAVX2(SB), NOSPLIT, $0-57
	MOVQ         rows_base+0(FP), DI
	MOVQ         rows_len+8(FP), CX
	MOVQ         keys_base+24(FP), SI
	MOVL         mask+48(FP), AX
	VMOVD        AX, X2
	VPBROADCASTD X2, Y2
	VPCMPEQD     Y3, Y3, Y3 // the least difference between neighbours
	SUBQ         $9, CX     // the last vector whose keys all have a successor
	XORQ         AX, AX

loop:
	VMOVDQU (SI)(AX*4), Y0
	VPXOR   4(SI)(AX*4), Y0, Y1
	VPMINUD Y1, Y3, Y3
	VPAND   Y2, Y0, Y0
	VMOVDQU Y0, (DI)(AX*4)
	ADDQ    $8, AX
	CMPQ    AX, CX
	JBE     loop

	// The last eight pairs and the last eight rows, which may overlap the others.
	VMOVDQU  4(SI)(CX*4), Y0
	VPXOR    (SI)(CX*4), Y0, Y1
	VPMINUD  Y1, Y3, Y3
	VPAND    Y2, Y0, Y0
	VMOVDQU  Y0, 4(DI)(CX*4)
	VPMINUD  Y3, Y2, Y0
	VPCMPEQD Y3, Y0, Y0
	VPTEST   Y0, Y0
	SETNE    ret+56(FP)
	VZEROUPPER
	RET
