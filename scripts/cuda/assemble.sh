#!/bin/sh
# Usage: assemble.sh PTXAS MODULE.ptx
# Assembles the module for each GPU generation. It fails if a kernel keeps anything in local memory, or if a
# multiprocessor with 64 KiB of shared memory and 65,536 registers, as a T4 has, cannot hold two of its blocks.
# Then it counts the instructions of the butterflies on that GPU.
set -eu

cubin=$(mktemp)
trap 'rm -f "$cubin"' EXIT
kernels=$(grep -c '^\.visible \.entry' "$2")
largest() { echo "$report" | sed -n "s/.* \([0-9][0-9]*\) $1.*/\1/p" | sort -n | tail -1; }

for arch in sm_60 sm_70 sm_80 sm_90 sm_75; do
	report=$("$1" --gpu-name "$arch" --verbose --warning-as-error --output-file "$cubin" "$2" 2>&1) || true
	clean=$(echo "$report" | grep -c ' 0 bytes stack frame, 0 bytes spill stores, 0 bytes spill loads') || true
	if [ "$clean" != "$kernels" ] || echo "$report" | grep -qE 'ptxas.* (error|fatal)'; then
		echo "$report" >&2
		echo "$arch: $clean of $kernels kernels assemble without spills or a stack frame" >&2
		exit 1
	fi
	registers=$(largest registers) shared=$(largest 'bytes smem')
	echo "$arch: $kernels kernels, no spills, at most $registers registers and $shared bytes of shared memory"
	if [ $((2 * 256 * registers)) -gt 65536 ] || [ $((2 * shared)) -gt 65536 ]; then
		echo "$arch: a multiprocessor cannot hold two blocks" >&2
		exit 1
	fi
done

# An instruction takes 16 bytes, and a thread 16 entries. These kernels have no loops, so all their code bounds what runs.
readelf --wide --section-headers "$cubin" 2>/dev/null |
	sed -nE 's/.* \.text\.((mix|step)(Low|High)_f..) +PROGBITS +[0-9a-f]+ [0-9a-f]+ ([0-9a-f]+) .*/\1 \4/p' | sort |
	while read -r kernel bytes; do
		echo "sm_75: $kernel has $((0x$bytes / 16)) instructions, or $(((0x$bytes + 128) / 256)) for each entry"
	done
