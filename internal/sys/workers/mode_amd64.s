#include "textflag.h"

// Flush-to-zero and denormals-are-zero in MXCSR.
#define FLUSH 0x8040

// func flushDenormals() uint64
TEXT ·flushDenormals(SB), NOSPLIT, $8-8
	STMXCSR mxcsr-8(SP)
	MOVL    mxcsr-8(SP), AX
	MOVQ    AX, ret+0(FP)
	ORL     $FLUSH, mxcsr-8(SP)
	LDMXCSR mxcsr-8(SP)
	RET

// func restoreMode(mode uint64)
TEXT ·restoreMode(SB), NOSPLIT, $8-8
	MOVQ    mode+0(FP), AX
	MOVL    AX, mxcsr-8(SP)
	LDMXCSR mxcsr-8(SP)
	RET
