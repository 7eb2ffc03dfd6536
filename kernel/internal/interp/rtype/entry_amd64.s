#include "textflag.h"

// A trampoline is entered as a Go function is, with the arguments in registers. It
// touches only the closure register and a scratch one. See entry.go.
#define G1(i) PCALIGN $32; MOVQ ·closures+(8*(i))(SB), DX; MOVQ (DX), R12; JMP R12
#define G4(i) G1(4*(i)); G1(4*(i)+1); G1(4*(i)+2); G1(4*(i)+3)
#define G16(i) G4(4*(i)); G4(4*(i)+1); G4(4*(i)+2); G4(4*(i)+3)
#define G64(i) G16(4*(i)); G16(4*(i)+1); G16(4*(i)+2); G16(4*(i)+3)
#define G256(i) G64(4*(i)); G64(4*(i)+1); G64(4*(i)+2); G64(4*(i)+3)
#define G1024(i) G256(4*(i)); G256(4*(i)+1); G256(4*(i)+2); G256(4*(i)+3)
#define G4096(i) G1024(4*(i)); G1024(4*(i)+1); G1024(4*(i)+2); G1024(4*(i)+3)

TEXT trampolines<>(SB), NOSPLIT|NOFRAME, $0-0
	G4096(0)
	G4096(1)
	G4096(2)
	G4096(3)

// func firstTrampoline() unsafe.Pointer
TEXT ·firstTrampoline(SB), NOSPLIT, $0-8
	LEAQ trampolines<>(SB), AX
	MOVQ AX, ret+0(FP)
	RET

// func StackUsed() uintptr
TEXT ·StackUsed(SB), NOSPLIT, $0-8
	MOVQ (TLS), AX
	MOVQ 8(AX), AX // g.stack.hi
	SUBQ SP, AX
	MOVQ AX, ret+0(FP)
	RET

// func Goroutine() uintptr
TEXT ·Goroutine(SB), NOSPLIT, $0-8
	MOVQ (TLS), AX
	MOVQ AX, ret+0(FP)
	RET
