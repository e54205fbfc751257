#include "textflag.h"

#define ADD(offset, sum) VMULPD offset(R10)(AX*8), Y5, Y6; VADDPD Y6, sum, sum
#define MERGE(op) op (DI)(AX*8), Y0, Y0; op 32(DI)(AX*8), Y1, Y1; op 64(DI)(AX*8), Y2, Y2; op 96(DI)(AX*8), Y3, Y3

// func mixAVX(dst []float64, terms []term, base float64, how merge)
TEXT ·mixAVX(SB), NOSPLIT, $0-64
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	ANDQ $-16, CX
	MOVQ terms_base+24(FP), SI
	MOVQ terms_len+32(FP), R8
	SHLQ $5, R8 // a term has 32 bytes
	ADDQ SI, R8
	VBROADCASTSD base+48(FP), Y4
	MOVQ how+56(FP), DX
	XORQ AX, AX

cells:
	VMOVAPD Y4, Y0
	VMOVAPD Y4, Y1
	VMOVAPD Y4, Y2
	VMOVAPD Y4, Y3
	MOVQ SI, R9
	CMPQ R9, R8
	JEQ  merge

term:
	MOVQ (R9), R10
	VBROADCASTSD 24(R9), Y5
	ADD(0, Y0)
	ADD(32, Y1)
	ADD(64, Y2)
	ADD(96, Y3)
	ADDQ $32, R9
	CMPQ R9, R8
	JNE  term

merge:
	CMPQ DX, $1
	JLT  store
	JGT  lesser
	MERGE(VMAXPD)
	JMP  store

lesser:
	MERGE(VMINPD)

store:
	VMOVUPD Y0, (DI)(AX*8)
	VMOVUPD Y1, 32(DI)(AX*8)
	VMOVUPD Y2, 64(DI)(AX*8)
	VMOVUPD Y3, 96(DI)(AX*8)
	ADDQ $16, AX
	CMPQ AX, CX
	JLT  cells
	VZEROUPPER
	RET
