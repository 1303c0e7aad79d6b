# The OpenCL backend, which needs nothing to be built, and the tests of the kernels that it shares with CUDA.

TAGS += opencl
OCLGRIND_ICD ?= /usr/lib/oclgrind/liboclgrind-rt-icd.so
opencl_test := go test -trimpath -tags opencl -count=1 -timeout 20m

.PHONY: test-opencl test-oclgrind

$(cuda_tools)/kernels.ptx $(cuda_tools)/stand-in/libcuda.so.1: $(wildcard kernels/gpu/*.h)

test-opencl: ## Test the OpenCL backend on the first device, which may be PoCL
	$(opencl_test) ./backends/opencl
	$(opencl_test) ./internal/check/differential -run AgainstOracle -backend opencl -cases 200

test-oclgrind: ## Look for races and stray accesses in the kernels under Oclgrind
	$(opencl_test) ./backends/opencl -run Oclgrind -oclgrind $(OCLGRIND_ICD)
