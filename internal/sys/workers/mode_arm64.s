#include "textflag.h"

// Flush-to-zero in FPCR.
#define FLUSH (1<<24)

// func flushDenormals() uint64
TEXT ·flushDenormals(SB), NOSPLIT, $0-8
	MRS  FPCR, R0
	MOVD R0, ret+0(FP)
	ORR  $FLUSH, R0
	MSR  R0, FPCR
	RET

// func restoreMode(mode uint64)
TEXT ·restoreMode(SB), NOSPLIT, $0-8
	MOVD mode+0(FP), R0
	MSR  R0, FPCR
	RET
