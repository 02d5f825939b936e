//go:build !purego

#include "go_asm.h"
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
	VPSRLD       $1, Y6, Y6
	VPANDN       Y6, Y2, Y6     // the largest key
	VPXOR        Y5, Y5, Y5
	XORQ         AX, AX

pack:
	VCVTPD2PSY  (SI)(AX*8), X0
	VCVTPD2PSY  32(SI)(AX*8), X1
	VINSERTI128 $1, X1, Y0, Y0
	VPMAXSD     Y5, Y0, Y0
	VPANDN      Y0, Y2, Y0
	VPAND       Y3, Y2, Y1
	VPOR        Y1, Y0, Y0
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

// ORDER orders the lanes of Y0 with their partners in Y1.
#define ORDER(larger) \
	VPMINSD  Y0, Y1, Y2; \
	VPMAXSD  Y0, Y1, Y3; \
	VPBLENDD $(larger), Y3, Y2, Y0

// func crossAVX2(keys []int32, turn *[8]int32, stages int)
TEXT ·crossAVX2(SB), NOSPLIT, $0-40
	MOVQ    keys_base+0(FP), DI
	MOVQ    keys_len+8(FP), CX
	MOVQ    turn+24(FP), SI
	MOVQ    stages+32(FP), AX
	VMOVDQU (SI), Y4

loop:
	VPXOR      (DI), Y4, Y0
	CMPQ       AX, $1
	JB         store
	JE         one
	CMPQ       AX, $2
	JE         two
	VPERM2I128 $1, Y0, Y0, Y1
	ORDER(0xf0)

two:
	VPSHUFD $0x4e, Y0, Y1
	ORDER(0xcc)

one:
	VPSHUFD $0xb1, Y0, Y1
	ORDER(0xaa)

store:
	VMOVDQU Y0, (DI)
	ADDQ    $32, DI
	SUBQ    $8, CX
	JNZ     loop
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

// func flagAVX2(keys []int32, status []uint8, group []int32)
TEXT ·flagAVX2(SB), NOSPLIT, $0-72
	MOVQ     keys_base+0(FP), DI
	MOVQ     keys_len+8(FP), CX
	MOVQ     status_base+24(FP), SI
	MOVQ     group_base+48(FP), DX
	VPCMPEQD Y2, Y2, Y2
	VPSRLD   $31, Y2, Y3 // 1
	VPSLLD   $2, Y2, Y2  // all but the flags
	XORQ     AX, AX

loop:
	VPMOVZXBD (SI)(AX*1), Y1
	VPMINSD   Y3, Y1, Y1
	VPADDD    Y1, Y1, Y1
	VPAND     (DI)(AX*4), Y2, Y0
	VPOR      (DX)(AX*4), Y1, Y1
	VPOR      Y1, Y0, Y0
	VMOVDQU   Y0, (DI)(AX*4)
	ADDQ      $8, AX
	CMPQ      AX, CX
	JB        loop
	VZEROUPPER
	RET

// HALF adds four lanes to the sums, given all who are at risk, those of the
// second group where there is an event, and those of the first.
#define HALF(all, second, first, expected, variance) \
	VCVTDQ2PD all, Y3;               \
	VDIVPD    Y3, Y15, Y3;           \
	VCVTDQ2PD second, Y4;            \
	VMULPD    Y3, Y4, Y4;            \
	VADDPD    Y4, expected, expected; \
	VMULPD    Y3, first, Y3;         \
	VMULPD    Y3, Y4, Y4;            \
	VADDPD    Y4, variance, variance

// func twoSampleAVX2(sums *twoSampleSums, keys []int32, n int) bool
TEXT ·twoSampleAVX2(SB), NOSPLIT, $96-41
	MOVQ      keys_base+8(FP), SI
	MOVQ      keys_len+16(FP), CX
	VPCMPEQD  Y5, Y5, Y5 // the least difference between neighbours
	VPSRLD    $31, Y5, Y14
	VCVTDQ2PD X14, Y15

	// Y6 counts the second group's subjects in each lane, then in all later lanes.
	VPXOR Y6, Y6, Y6
	VPXOR Y7, Y7, Y7
	XORQ  AX, AX

count:
	VPAND  (SI)(AX*4), Y14, Y0
	VPADDD Y0, Y6, Y6
	ADDQ   $8, AX
	CMPQ   AX, CX
	JB     count

	VMOVDQU Y6, (SP)
	VMOVDQU Y7, 32(SP)
	VPADDD  4(SP), Y7, Y6
	VPADDD  8(SP), Y6, Y6
	VPADDD  12(SP), Y6, Y6
	VPADDD  16(SP), Y6, Y6
	VPADDD  20(SP), Y6, Y6
	VPADDD  24(SP), Y6, Y6
	VPADDD  28(SP), Y6, Y6

	// Y8 counts all later subjects. It is negative among the keys that pad.
	SHRQ         $3, AX
	VMOVD        AX, X0
	VPBROADCASTD X0, Y0
	VPMOVZXBD    iota<>(SB), Y1
	VPADDD       Y14, Y1, Y1
	VPMULLD      Y1, Y0, Y0
	MOVQ         n+32(FP), AX
	VMOVD        AX, X8
	VPBROADCASTD X8, Y8
	VPSUBD       Y0, Y8, Y8

	VMOVDQU 4(SI), Y0 // the key after the last of each lane
	VPXOR   Y10, Y10, Y10
	VPXOR   Y11, Y11, Y11
	VPXOR   Y12, Y12, Y12
	VPXOR   Y13, Y13, Y13

loop:
	VPCMPGTD Y8, Y14, Y1             // no later subject
	VPXOR    -32(SI)(CX*4), Y0, Y2
	VPOR     Y1, Y2, Y2
	VPMINUD  Y2, Y5, Y5
	VMOVDQU  -32(SI)(CX*4), Y0
	VPAND    Y14, Y0, Y2             // group
	VPSLLD   $30, Y0, Y1
	VPSRAD   $31, Y1, Y1             // event
	VPADDD   Y2, Y6, Y6
	VPADDD   Y14, Y8, Y8
	VPAND    Y1, Y2, Y2
	VPADDD   Y2, Y7, Y7              // observed
	VPAND    Y6, Y1, Y1
	VPMAXSD  Y14, Y8, Y2
	VPSUBD   Y6, Y2, Y9
	VEXTRACTI128 $1, Y9, 64(SP)
	VCVTDQ2PD    X9, Y9
	HALF(X2, X1, Y9, Y10, Y12)
	VEXTRACTI128 $1, Y2, X2
	VEXTRACTI128 $1, Y1, X1
	VCVTDQ2PD    64(SP), Y9
	HALF(X2, X1, Y9, Y11, Y13)
	SUBQ         $8, CX
	JNZ          loop

	MOVQ     sums+0(FP), DI
	VMOVUPD  Y10, twoSampleSums_expected(DI)
	VMOVUPD  Y11, twoSampleSums_expected+32(DI)
	VMOVUPD  Y12, twoSampleSums_variance(DI)
	VMOVUPD  Y13, twoSampleSums_variance+32(DI)
	VMOVDQU  Y7, twoSampleSums_observed(DI)
	VPSRLD   $2, Y5, Y5
	VPXOR    Y0, Y0, Y0
	VPCMPEQD Y5, Y0, Y0
	VPTEST   Y0, Y0
	SETNE    ret+40(FP)
	VZEROUPPER
	RET
