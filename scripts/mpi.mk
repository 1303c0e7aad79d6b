# The MPI backend. It is built if a C program links with MPI_CFLAGS and MPI_LIBS, which come from
# Open MPI's mpicc; MPI=1 or MPI=0 overrides that.

MPICC ?= mpicc
MPIRUN ?= mpirun
RANKS ?= 2

ifeq ($(origin MPI_CFLAGS),undefined)
MPI_CFLAGS := $(shell $(MPICC) --showme:compile 2>/dev/null)
endif
ifeq ($(origin MPI_LIBS),undefined)
MPI_LIBS := $(or $(shell $(MPICC) --showme:link 2>/dev/null),-lmpi)
endif

mpi_links = $(shell [ "$$(go env CGO_ENABLED)" = 1 ] && probe=$$(mktemp) && { \
	echo 'int main(void) { return MPI_Finalize(); }' | \
	$(CC) $(MPI_CFLAGS) -include mpi.h -x c - -x none -o "$$probe" $(MPI_LIBS) 2>/dev/null && echo 1; rm -f "$$probe"; })
MPI_ENV = CGO_ENABLED=1 CGO_CPPFLAGS='$(MPI_CFLAGS)' CGO_LDFLAGS='$(MPI_LIBS)'

ifeq ($(or $(filter 0 1,$(MPI)),$(mpi_links)),1)
TAGS += mpi
export CGO_CPPFLAGS := $(CGO_CPPFLAGS) $(MPI_CFLAGS)
export CGO_LDFLAGS := $(CGO_LDFLAGS) $(MPI_LIBS)
endif

.PHONY: test-mpi scaling

test-mpi: ## Test the MPI backend on 1, 2 and 4 ranks of this host
	$(MPI_ENV) MPIRUN='$(firstword $(MPIRUN))' go test -trimpath -tags mpi -run MPI ./cmd/merw

scaling: build ## Measure strong and weak scaling on up to RANKS=2 ranks
	$(MPIRUN) -np $(RANKS) bin/merw bench --preset $(PRESET) --suite scaling $(ARGS)
