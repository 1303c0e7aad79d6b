#!/bin/sh
# Installs a part of the CUDA toolchain into a folder. What the machine lacks comes from NVIDIA's packages on PyPI.
#
#   toolchain.sh header DIR      DIR/include/cuda.h and DIR/link/libcuda.a, with which the binding compiles
#   toolchain.sh compilers DIR   DIR/bin/nvrtc, DIR/bin/ptxas
#   toolchain.sh toolkit-13 DIR  DIR/toolkit, with the header of CUDA 13, for tests
#
# If it fails, it leaves the reason in DIR/obstacle.
set -eu

# The release is 12.0, since a driver reads no PTX newer than itself. It has no packages for ARM, where any
# later header serves as well.
runtime=nvidia-cuda-runtime-cu12==12.0.146
[ "$(uname -m)" = x86_64 ] || runtime=nvidia-cuda-runtime-cu12==12.9.79
nvrtc=nvidia-cuda-nvrtc-cu12==12.0.140
nvcc=nvidia-cuda-nvcc-cu12==12.0.140
runtime13=nvidia-cuda-runtime==13.0.96

mkdir -p "$2"
dir=$(cd "$2" && pwd)
scripts=$(dirname "$0")
cc=${CC:-cc}
rm -f "$dir/obstacle"

fail() {
	echo "$*" | tee "$dir/obstacle" >&2
	exit 1
}

# fetch gives up soon, since a cluster's node may have no network.
fetch() {
	target=$1
	shift
	rm -rf "$target.part"
	PIP_ROOT_USER_ACTION=ignore python3 -m pip install --quiet --disable-pip-version-check --timeout 10 --retries 1 \
		--no-deps --only-binary :all: --target "$target.part" "$@" && rm -rf "$target" && mv "$target.part" "$target"
}

# CUDA 13 gave new arguments or symbols to these functions, which gorgonia.org/cu refers to and merw never
# calls. They get back the declarations of CUDA 12.
declarations_of_12() {
	cat <<-'END'

		#if CUDA_VERSION >= 13000
		#undef cuCtxCreate
		#undef cuDeviceGetUuid
		#undef cuEventElapsedTime
		#undef cuGraphAddDependencies
		#undef cuGraphGetEdges
		#undef cuMemAdvise
		#undef cuMemPrefetchAsync
		#define cuCtxCreate cuCtxCreate_v2
		CUresult cuCtxCreate(CUcontext *, unsigned, CUdevice);
		CUresult cuDeviceGetUuid(CUuuid *, CUdevice);
		CUresult cuEventElapsedTime(float *, CUevent, CUevent);
		CUresult cuGraphAddDependencies(CUgraph, const CUgraphNode *, const CUgraphNode *, size_t);
		CUresult cuGraphGetEdges(CUgraph, CUgraphNode *, CUgraphNode *, size_t *);
		CUresult cuMemAdvise(CUdeviceptr, size_t, CUmem_advise, CUdevice);
		CUresult cuMemPrefetchAsync(CUdeviceptr, size_t, CUdevice, CUstream);
		#endif
	END
}

# gorgonia.org/cu links with -lcuda, and a binary linked to the driver does not start without it.
# This archive takes its place, with a weak, failing definition of every function in the header.
# backends/cuda/loader.c overrides those that the backend calls.
placeholders() {
	$cc -E -P "$dir/include/cuda.h" | grep -oE '\bcu[A-Z][A-Za-z0-9_]* *\(' | tr -d ' (' | sort -u |
		sed 's|.*|__attribute__((weak, visibility("hidden"))) int &(void) { return 801; /* not supported */ }|' |
		$cc -fPIC -x c -c -o "$dir/link/placeholders.o" - &&
		${AR:-ar} rcs "$dir/link/libcuda.a" "$dir/link/placeholders.o"
}

# use installs a header, and fails if the binding does not compile with it. The caller has set the cgo flags
# of the build that follows, so Go's cache keeps that work.
use() {
	rm -f "$dir/link/libcuda.a"
	{ cat "$1" && declarations_of_12; } >"$dir/include/cuda.h" && placeholders && go build -trimpath gorgonia.org/cu && return
	rm -f "$dir/link/libcuda.a"
	problem="gorgonia.org/cu does not build with $1"
	return 1
}

case $1 in
header)
	$cc --version >/dev/null 2>&1 || fail "there is no C compiler $cc: install one, or set CC"
	[ "$(go env CGO_ENABLED)" = 1 ] || fail "cgo is switched off: set CGO_ENABLED=1"
	mkdir -p "$dir/include" "$dir/link"
	problem="no cuda.h of release 12 or later is installed"
	while IFS= read -r header; do
		[ -n "$header" ] && use "$header" </dev/null && exit 0
	done <<-END
		$(sh "$scripts/detect.sh" headers)
	END
	header=$dir/runtime/nvidia/cuda_runtime/include/cuda.h
	[ -f "$header" ] || fetch "$dir/runtime" "$runtime" ||
		fail "$problem, and pip cannot fetch another: set CUDA_HOME to a toolkit, or to any folder with include/cuda.h"
	use "$header" || fail "$problem: see Go's message"
	;;
compilers)
	fetch "$dir/compilers" "$nvrtc" "$nvcc" || fail "cannot install $nvrtc and $nvcc: they need x86-64, python3 with pip, and a network"
	mkdir -p "$dir/bin"
	ln -sf ../compilers/nvidia/cuda_nvcc/bin/ptxas "$dir/bin/ptxas"
	# An old-style rpath also serves NVRTC's own search for its library of built-ins.
	package=compilers/nvidia/cuda_nvrtc
	$cc -Wall -Wextra -Werror -I"$dir/$package/include" -o "$dir/bin/nvrtc" "$scripts/nvrtc.c" \
		"$dir/$package/lib/libnvrtc.so.12" -Wl,--disable-new-dtags,-rpath,"\$ORIGIN/../$package/lib"
	;;
toolkit-13)
	fetch "$dir/packages" "$runtime13" || fail "cannot install $runtime13: it needs python3 with pip, and a network"
	ln -sfn packages/nvidia/cu13 "$dir/toolkit"
	;;
*)
	echo "unknown part $1: use header, compilers or toolkit-13" >&2
	exit 2
	;;
esac
