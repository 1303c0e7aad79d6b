#!/bin/sh
# Answers the questions of scripts/cuda.mk about this machine, without a download.
#
#   detect.sh driver    prints 1 if there is an NVIDIA driver
#   detect.sh headers   prints the path of each installed cuda.h of release 12 or later
#
# CUDA_DIRS, a list like PATH, replaces the folders in which toolkits are looked for.
set -u

toolkits() {
	if [ -n "${CUDA_DIRS:-}" ]; then
		echo "$CUDA_DIRS" | tr : '\n'
		return
	fi
	nvcc=$(command -v nvcc)
	printf '%s\n' "${CUDA_HOME:-}" "${CUDA_PATH:-}" "${CUDA_ROOT:-}" "${nvcc%/bin/nvcc}" "${CONDA_PREFIX:-}" \
		/usr/local/cuda /usr/local/cuda-* /opt/cuda /opt/nvidia/hpc_sdk/*/*/cuda /usr
	# PyTorch, JAX and CuPy bring the header with them.
	python3 -c 'import sys; [print(f"{p}/nvidia/{n}") for p in sys.path if p for n in ("cuda_runtime", "cu13")]' 2>/dev/null
}

headers() {
	toolkits | while IFS= read -r root; do
		[ -n "$root" ] || continue
		for header in "$root/include/cuda.h" "$root"/targets/*/include/cuda.h; do
			if grep -qsE '^#define CUDA_VERSION (1[2-9]|[2-9][0-9])[0-9]{3}' "$header"; then
				echo "$header"
				break
			fi
		done
	done
}

driver() {
	(
		IFS=:
		for dir in ${LD_LIBRARY_PATH:-}; do
			[ -e "$dir/libcuda.so.1" ] && exit 0
		done
		exit 1
	) || PATH=$PATH:/sbin:/usr/sbin ldconfig -p 2>/dev/null | grep -q 'libcuda\.so\.1 '
}

case $1 in
driver) [ "$(uname -s)" = Linux ] && driver && echo 1 ;;
headers) headers ;;
esac
exit 0
