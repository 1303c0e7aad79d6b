#!/bin/sh
# Usage: assemble.sh PTXAS MODULE.ptx
# Assembles the module for each GPU generation, and fails if a kernel keeps anything in local memory.
set -eu

kernels=$(grep -c '^\.visible \.entry' "$2")
for arch in sm_60 sm_70 sm_80 sm_90; do
	report=$("$1" --gpu-name "$arch" --verbose --warning-as-error --output-file /dev/null "$2" 2>&1) || true
	clean=$(echo "$report" | grep -c ' 0 bytes stack frame, 0 bytes spill stores, 0 bytes spill loads') || true
	if [ "$clean" != "$kernels" ] || echo "$report" | grep -qE 'ptxas.* (error|fatal)'; then
		echo "$report" >&2
		echo "$arch: $clean of $kernels kernels assemble without spills or a stack frame" >&2
		exit 1
	fi
	registers=$(echo "$report" | sed -n 's/.*Used \([0-9]*\) registers.*/\1/p' | sort -n | tail -1)
	echo "$arch: $kernels kernels, no spills, at most $registers registers"
done
