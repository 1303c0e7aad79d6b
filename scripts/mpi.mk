# The MPI backend. It is built if a C program links with MPI_CFLAGS and MPI_LIBS, which come from
# the mpicc of Open MPI or MPICH; MPI=1 or MPI=0 overrides that.

MPICC ?= mpicc
MPIRUN ?= mpirun
RANKS ?= 2

mpi_command := $(shell $(MPICC) -show 2>/dev/null)
comma := ,
ifeq ($(origin MPI_CFLAGS),undefined)
MPI_CFLAGS := $(filter -I% -D% -pthread,$(mpi_command))
endif
ifeq ($(origin MPI_LIBS),undefined)
MPI_LIBS := $(or $(filter -L% -l% -Wl$(comma)% -pthread,$(mpi_command)),-lmpi)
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

.PHONY: test-mpi test-mpich test-mpi-hosts test-slurm scaling

test_mpi = $(MPI_ENV) MPIRUN='$(firstword $(MPIRUN))' go test -trimpath -tags mpi ./cmd/merw

test-mpi: ## Test the MPI backend on 1 to 4 ranks of this host; MPICC and MPIRUN choose the library
	$(test_mpi) -run MPI

test-mpich: ## The same with MPICH, as Debian names it
	$(MAKE) test-mpi MPICC=mpicc.mpich MPIRUN=mpirun.mpich

test-mpi-hosts: ## Test MPI over TCP on three hosts in network namespaces; needs root
	$(test_mpi) -count 1 -v -run MPIHosts -mpi-hosts

test-slurm: ## Submit the Slurm scripts to a Slurm of one node that the test starts; needs root
	$(test_mpi) -count 1 -v -timeout 0 -run MPISlurm -slurm

scaling: build ## Measure strong and weak scaling on up to RANKS=2 ranks
	$(MPIRUN) -np $(RANKS) bin/merw bench --preset $(PRESET) --suite scaling $(ARGS)
