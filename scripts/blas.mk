# The BLAS backend. It is built if a C program links with BLAS_LIBS; BLAS=1 or BLAS=0 overrides that.
# Another CBLAS: make bench BLAS_LIBS='-framework Accelerate'

ifeq ($(origin BLAS_LIBS),undefined)
BLAS_LIBS := $(or $(shell pkg-config --libs openblas 2>/dev/null),-lopenblas)
else
BLAS ?= 1
endif

blas_links = $(shell [ "$$(go env CGO_ENABLED)" = 1 ] && probe=$$(mktemp) && { \
	echo 'char cblas_dgemm(void); int main(void) { return cblas_dgemm(); }' | \
	$(CC) -x c - -x none -o "$$probe" $(BLAS_LIBS) 2>/dev/null && echo 1; rm -f "$$probe"; })
BLAS_ENV = CGO_ENABLED=1 CGO_LDFLAGS='$(BLAS_LIBS)'

ifeq ($(or $(filter 0 1,$(BLAS)),$(blas_links)),1)
TAGS += blas
export CGO_LDFLAGS := $(CGO_LDFLAGS) $(BLAS_LIBS)
endif

.PHONY: test-blas test-blas-builds

test-blas: ## Test the BLAS backend
	$(BLAS_ENV) go test -trimpath -tags blas ./backends/blas
	$(BLAS_ENV) go test -trimpath -tags blas -run 'Reference|HardStrips|NoField' .

# The packages are unpacked and not installed, which would change the BLAS of every program on the machine.
blas_builds := .tools/openblas

test-blas-builds: $(blas_builds)/serial $(blas_builds)/openmp ## Test it on Debian's serial and OpenMP builds of OpenBLAS
	$(BLAS_ENV) go test -trimpath -tags blas -c -o $(blas_builds)/blas.test ./backends/blas
	LD_LIBRARY_PATH=$$(echo $(blas_builds)/serial/usr/lib/*/openblas-serial) $(blas_builds)/blas.test -test.skip EveryGroupSize -library serial
	LD_LIBRARY_PATH=$$(echo $(blas_builds)/openmp/usr/lib/*/openblas-openmp) $(blas_builds)/blas.test -test.skip EveryGroupSize -library OpenMP

$(blas_builds)/serial $(blas_builds)/openmp:
	mkdir -p $@.part
	cd $@.part && apt-get download -qq libopenblas0-$(@F) && dpkg -x *.deb . && rm *.deb
	mv $@.part $@
