#include "textflag.h"

// ADD adds the current term's weight, in Y8, times four of its values to a sum.
#define ADD(offset, sum) VMULPD offset(R10)(AX*8), Y8, Y9; VADDPD Y9, sum, sum
#define LOWER(offset, sum) VMINPD offset(DI)(AX*8), sum, sum
#define STORE(offset, sum) VMOVUPD sum, offset(DI)(AX*8)
#define START(offset, sum) VMOVAPD Y10, sum
#define EIGHT(op) op(0, Y0); op(32, Y1); op(64, Y2); op(96, Y3); op(128, Y4); op(160, Y5); op(192, Y6); op(224, Y7)

// func mixAVX(dst []float64, terms []Term, base float64, onlyLower bool)
// It takes 32 values at a time while it can, and then 4.
TEXT ·mixAVX(SB), NOSPLIT, $0-57
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ CX, BX
	ANDQ $-32, BX
	MOVQ terms_base+24(FP), SI
	MOVQ terms_len+32(FP), R8
	SHLQ $5, R8 // a term has 32 bytes
	ADDQ SI, R8
	VBROADCASTSD base+48(FP), Y10
	MOVBQZX onlyLower+56(FP), DX
	XORQ AX, AX

wide:
	CMPQ AX, BX
	JGE  narrow
	EIGHT(START)
	MOVQ SI, R9

wideTerm:
	CMPQ R9, R8
	JEQ  wideDone
	MOVQ (R9), R10
	VBROADCASTSD 24(R9), Y8
	EIGHT(ADD)
	ADDQ $32, R9
	JMP  wideTerm

wideDone:
	TESTQ DX, DX
	JEQ  wideStore
	EIGHT(LOWER)

wideStore:
	EIGHT(STORE)
	ADDQ $32, AX
	JMP  wide

narrow:
	CMPQ AX, CX
	JGE  done
	START(0, Y0)
	MOVQ SI, R9

narrowTerm:
	CMPQ R9, R8
	JEQ  narrowDone
	MOVQ (R9), R10
	VBROADCASTSD 24(R9), Y8
	ADD(0, Y0)
	ADDQ $32, R9
	JMP  narrowTerm

narrowDone:
	TESTQ DX, DX
	JEQ  narrowStore
	LOWER(0, Y0)

narrowStore:
	STORE(0, Y0)
	ADDQ $4, AX
	JMP  narrow

done:
	VZEROUPPER
	RET

// FLATTER sets out to the median of a, b and 0, which is in Y15. It overwrites Y9.
#define FLATTER(a, b, out) VMINPD b, a, out; VMAXPD b, a, Y9; VMINPD Y15, Y9, Y9; VMAXPD Y9, out, out

// func prepareAVX(v, left, right []float64, greatest *[2][4]float64)
TEXT ·prepareAVX(SB), NOSPLIT, $0-80
	MOVQ v_base+0(FP), SI
	MOVQ left_base+24(FP), DI
	MOVQ left_len+32(FP), CX
	MOVQ right_base+48(FP), DX
	VXORPD Y15, Y15, Y15
	VXORPD Y14, Y14, Y14 // the greatest size
	VXORPD Y13, Y13, Y13 // the greatest slope
	MOVQ $0x7fffffffffffffff, AX
	VMOVQ AX, X12
	VMOVDDUP X12, X12
	VINSERTF128 $1, X12, Y12, Y12 // all bits but the sign
	XORQ AX, AX

cell:
	VMOVUPD 8(SI)(AX*8), Y1  // the cell's left end
	VMOVUPD 16(SI)(AX*8), Y2 // its right end
	VMOVUPD 24(SI)(AX*8), Y3
	VSUBPD  (SI)(AX*8), Y1, Y4 // the slope before
	VSUBPD  Y1, Y2, Y5         // its own
	VSUBPD  Y2, Y3, Y6         // the slope after
	FLATTER(Y5, Y6, Y7)
	VSUBPD  Y7, Y2, Y7
	VMINPD  Y7, Y1, Y7
	VMOVUPD Y7, (DI)(AX*8)
	FLATTER(Y4, Y5, Y8)
	VADDPD  Y8, Y1, Y8
	VMINPD  Y8, Y2, Y8
	VMOVUPD Y8, (DX)(AX*8)
	VANDPD  Y12, Y2, Y2
	VMAXPD  Y2, Y14, Y14
	VANDPD  Y12, Y5, Y5
	VMAXPD  Y5, Y13, Y13
	ADDQ $4, AX
	CMPQ AX, CX
	JLT  cell
	MOVQ greatest+72(FP), AX
	VMOVUPD Y14, (AX)
	VMOVUPD Y13, 32(AX)
	VZEROUPPER
	RET

// func raiseAVX(dst, row []float64)
TEXT ·raiseAVX(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ row_base+24(FP), SI
	XORQ AX, AX

node:
	VMOVUPD (DI)(AX*8), Y0
	VMAXPD  (SI)(AX*8), Y0, Y0
	VMOVUPD Y0, (DI)(AX*8)
	ADDQ $4, AX
	CMPQ AX, CX
	JLT  node
	VZEROUPPER
	RET

// func equalAVX(a, b []float64) int
TEXT ·equalAVX(SB), NOSPLIT, $0-56
	MOVQ a_base+0(FP), DI
	MOVQ a_len+8(FP), CX
	MOVQ b_base+24(FP), SI
	XORQ AX, AX

node:
	VMOVUPD   (DI)(AX*8), Y0
	VCMPPD    $4, (SI)(AX*8), Y0, Y0 // not equal
	VMOVMSKPD Y0, BX
	TESTL BX, BX
	JNE   done
	ADDQ $4, AX
	CMPQ AX, CX
	JLT  node

done:
	MOVQ AX, ret+48(FP)
	VZEROUPPER
	RET
