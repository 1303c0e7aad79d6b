#!/bin/sh
# Answers the questions of scripts/cuda.mk about this machine, without a download.
#
#   detect.sh header      prints the path of an installed cuda.h of release 12, if there is one
#   detect.sh buildable   prints 1 if there is a driver, a C compiler, and that header or pip
set -u

header() {
	for root in "${CUDA_HOME:-/usr/local/cuda}" /usr/local/cuda-12* /opt/cuda /usr; do
		if grep -qsE '^#define CUDA_VERSION 12[0-9]{3}' "$root/include/cuda.h"; then
			echo "$root/include/cuda.h"
			return
		fi
	done
	return 1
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
header) header ;;
buildable)
	[ "$(uname -s)" = Linux ] && [ "${CGO_ENABLED:-1}" != 0 ] && driver && ${CC:-cc} --version >/dev/null 2>&1 &&
		{ header || python3 -m pip --version; } >/dev/null 2>&1 && echo 1
	;;
esac
exit 0
