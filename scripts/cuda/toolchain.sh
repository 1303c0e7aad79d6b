#!/bin/sh
# Installs a part of the CUDA toolchain into a folder, from NVIDIA's packages on PyPI.
#
#   toolchain.sh header DIR [CUDA_H]   DIR/include/cuda.h (a copy of CUDA_H if given), DIR/link/libcuda.a
#   toolchain.sh compilers DIR         DIR/bin/nvrtc, DIR/bin/ptxas
#
# The release is 12.0: a driver reads no PTX newer than itself, and gorgonia.org/cu does not
# compile against the header of CUDA 13.
set -eu

runtime=nvidia-cuda-runtime-cu12==12.0.146
nvrtc=nvidia-cuda-nvrtc-cu12==12.0.140
nvcc=nvidia-cuda-nvcc-cu12==12.0.140

mkdir -p "$2"
dir=$(cd "$2" && pwd)
cc=${CC:-cc}

fetch() {
	target=$1
	shift
	rm -rf "$target"
	PIP_ROOT_USER_ACTION=ignore python3 -m pip install --quiet --no-deps --only-binary :all: --target "$target" "$@" || {
		echo "cannot install $*: it needs python3, pip and a network; make CUDA=0 builds without CUDA" >&2
		exit 1
	}
}

# gorgonia.org/cu links with -lcuda, and a binary linked to the driver does not start without it.
# This archive takes its place, with a weak, failing definition of every function in the header.
# backends/cuda/loader.c overrides those that the backend calls.
placeholders() {
	mkdir -p "$dir/link"
	$cc -E -P "$dir/include/cuda.h" | grep -oE '\bcu[A-Z][A-Za-z0-9_]* *\(' | tr -d ' (' | sort -u |
		sed 's|.*|__attribute__((weak, visibility("hidden"))) int &(void) { return 801; /* not supported */ }|' |
		$cc -fPIC -x c -c -o "$dir/link/placeholders.o" -
	rm -f "$dir/link/libcuda.a"
	${AR:-ar} rcs "$dir/link/libcuda.a" "$dir/link/placeholders.o"
}

case $1 in
header)
	header=${3:-}
	if [ -z "$header" ]; then
		fetch "$dir/runtime" "$runtime"
		header=$dir/runtime/nvidia/cuda_runtime/include/cuda.h
	fi
	mkdir -p "$dir/include"
	cp -f "$header" "$dir/include/cuda.h"
	placeholders
	;;
compilers)
	fetch "$dir/compilers" "$nvrtc" "$nvcc"
	mkdir -p "$dir/bin"
	ln -sf ../compilers/nvidia/cuda_nvcc/bin/ptxas "$dir/bin/ptxas"
	# An old-style rpath also serves NVRTC's own search for its library of built-ins.
	package=compilers/nvidia/cuda_nvrtc
	$cc -Wall -Wextra -Werror -I"$dir/$package/include" -o "$dir/bin/nvrtc" "$(dirname "$0")/nvrtc.c" \
		"$dir/$package/lib/libnvrtc.so.12" -Wl,--disable-new-dtags,-rpath,"\$ORIGIN/../$package/lib"
	;;
*)
	echo "unknown part $1: use header or compilers" >&2
	exit 2
	;;
esac
