# merw needs only Go and make. The optional backends are built where their libraries are found.

.DEFAULT_GOAL := help
TAGS =
BUILD_NEEDS :=
PRESET ?= quick
ARGS ?=

include scripts/blas.mk
include scripts/cuda.mk
include scripts/gpu.mk
include scripts/mpi.mk
include scripts/peers.mk
include scripts/check.mk

.PHONY: help build install bench peers publish dist test test-wide soak test-example test-all clean

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z0-9-]+:.*## / { printf "  %-15s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

build: $(BUILD_NEEDS) ## Build bin/merw
	go build -trimpath -tags '$(TAGS)' -o bin/merw ./cmd/merw
	$(CUDA_NOTICE)

install: $(BUILD_NEEDS) ## Install merw where go install puts programs
	go install -trimpath -tags '$(TAGS)' ./cmd/merw
	$(CUDA_NOTICE)

bench: build ## Compare the backends; PRESET=full for all suites, ARGS for more flags
	bin/merw bench --preset $(PRESET) $(ARGS)
	$(CUDA_NOTICE)

peers: build $(PEERS_PYTHON) ## Run SciPy, PRIMME, NumPy, qsim and Qulacs beside merw
	bin/merw bench --preset $(PRESET) --suite peer-matvec,peer-solve,peer-plane \
		--peer-runner $(PEERS_PYTHON) --peer-runner scripts/peers/run.py $(ARGS)

publish: build ## Take the latest valid run into results/ and regenerate its tables
	bin/merw publish $(ARGS)

dist: ## Build archives and checksums for Linux, macOS and Windows in dist/
	go run ./scripts/dist

test: ## Run the tests that need only Go
	go test -trimpath ./...

test-wide: ## Solve the reference cylinders to width 28, hard squares at 36, and the slow planes and critical points; needs 5 GiB
	go test -trimpath -timeout 0 -run 'ReferenceCylinders|Baxter|Plane' . -widest 28 -slow-planes
	go test -trimpath -timeout 0 -run 'CriticalActivityOfHardHexagons|CubicBars' ./internal/solve/scaling -wide

soak: $(BUILD_NEEDS) ## Compare 20,000 random solves with a dense oracle; ARGS for flags such as -backend cuda
	go test -trimpath -tags '$(TAGS)' -count 1 -timeout 0 -v -run Against ./internal/check/differential -cases 20000 -planes 3000 $(ARGS)

test-example: ## Test and run the backend in examples/backend, a module of its own
	go test -C examples/backend -trimpath ./...
	go run -C examples/backend -trimpath .

test-all: test test-example test-blas test-cuda test-opencl test-oclgrind test-mpi test-arm64 test-peers ## Also test the example and optional backends, NEON and the peers' code

clean: ## Remove what was built and downloaded, but no results
	rm -rf bin dist .tools
