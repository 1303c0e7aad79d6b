# Checks for maintainers. Their tools are pinned and go to .tools.

golangci_version := v2.15.0
golangci := .tools/golangci-lint-$(golangci_version)/golangci-lint
python_tools := .tools/lint
generator := kernels/internal/generate
modules := $(generator) examples/backend
generated := $(addprefix kernels/,kernels_amd64.s stubs_amd64.go tables_amd64.go kernels_arm64.s tables_arm64.go)
platforms := linux/arm64 darwin/arm64 windows/amd64 linux/riscv64
# The packages with files for particular systems or processors.
platform_packages := ./kernels ./backends/opencl $(addprefix ./internal/sys/,workers hostmem machine)
# One environment serves every build tag, since each change of cgo flags recompiles much of the standard library.
tagged_env = $(CUDA_ENV) CGO_CPPFLAGS='$(MPI_CFLAGS)'

.PHONY: lint linter vet generate check-generated check-results test-arm64

lint: vet linter $(python_tools)/installed ## Run go vet, golangci-lint, ruff and mypy
	$(golangci) run
	$(tagged_env) $(golangci) run --build-tags blas,cuda,mpi,opencl
	for module in $(modules); do (cd $$module && $(CURDIR)/$(golangci) run) || exit 1; done
	$(python_tools)/bin/ruff check
	$(python_tools)/bin/ruff format --check
	cd scripts/peers && $(CURDIR)/$(python_tools)/bin/mypy --strict --exclude test_ .

vet: cuda-toolchain
	go vet -trimpath ./...
	for tag in blas mpi cuda opencl; do $(tagged_env) go vet -trimpath -tags $$tag ./... || exit 1; done
	for module in $(modules); do go vet -C $$module ./... || exit 1; done
	for platform in $(platforms); do \
		GOOS=$${platform%/*} GOARCH=$${platform#*/} go vet -trimpath -tags opencl $(platform_packages) || exit 1; \
	done

linter: $(golangci)

$(golangci):
	GOBIN='$(CURDIR)/$(@D)' go install -ldflags=-s github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(golangci_version)

$(python_tools)/installed: scripts/lint-requirements.txt
	python3 -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check -r $<
	touch $@

generate: ## Regenerate the assembly kernels
	go generate ./kernels

check-generated: generate
	git diff --exit-code -- $(generated)
	go mod tidy -diff
	go mod tidy -C examples/backend -diff

check-results: build
	bin/merw publish --check

test-arm64: ## Test the NEON kernels under qemu-user
	GOARCH=arm64 go test -trimpath -short -exec qemu-aarch64 ./kernels ./internal/sys/workers ./backends/simd
	GOARCH=arm64 go test -trimpath -exec qemu-aarch64 -run 'ReferenceCylinders|Extreme' . -widest 14
