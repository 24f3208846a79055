//go:build mpi

#define _GNU_SOURCE
#include <mpi.h>
#include <sched.h>
#include <time.h>

#include "calls.h"

static int own_rank;

// world_init returns whether MPI may be called from any thread, by one at a time.
int world_init(int *rank, int *size) {
	int provided;
	MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided);
	MPI_Comm_rank(MPI_COMM_WORLD, &own_rank);
	MPI_Comm_size(MPI_COMM_WORLD, size);
	*rank = own_rank;
	return provided >= MPI_THREAD_SERIALIZED;
}

// world_cores_each shares out the cores that the ranks of this machine may use.
// It returns 0 where the system does not tell.
int world_cores_each(void) {
	MPI_Comm machine;
	int ranks, cores = 0;
	MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
	MPI_Comm_size(machine, &ranks);
#ifdef __linux__
	cpu_set_t allowed;
	CPU_ZERO(&allowed);
	sched_getaffinity(0, sizeof allowed, &allowed);
	MPI_Allreduce(MPI_IN_PLACE, &allowed, sizeof allowed, MPI_BYTE, MPI_BOR, machine);
	cores = CPU_COUNT(&allowed);
#endif
	MPI_Comm_free(&machine);
	return cores > 0 && cores < ranks ? 1 : cores / ranks;
}

void world_finalize(void) {
	world_alerted(); // No message may be left unreceived.
	MPI_Finalize();
}

void world_broadcast(double *v, int n) { MPI_Bcast(v, n, MPI_DOUBLE, 0, MPI_COMM_WORLD); }

// world_summon is a broadcast for which a rank soon stops spinning. Rank 0 may be solving a
// coarse level meanwhile, and could use the core. A nap is a small share of the wait so far.
void world_summon(double *v, int n) {
	const double spin_seconds = 1e-3, share = 0.01, longest_nap = 1e-2;
	MPI_Request request;
	int done = 0;
	MPI_Ibcast(v, n, MPI_DOUBLE, 0, MPI_COMM_WORLD, &request);
	if (own_rank == 0) {
		MPI_Wait(&request, MPI_STATUS_IGNORE);
		return;
	}
	for (double began = MPI_Wtime(); !done; MPI_Test(&request, &done, MPI_STATUS_IGNORE)) {
		double waited = MPI_Wtime() - began;
		if (waited > spin_seconds) {
			double seconds = share * waited < longest_nap ? share * waited : longest_nap;
			struct timespec nap = {.tv_nsec = (long)(1e9 * seconds)};
			nanosleep(&nap, NULL);
		}
	}
}

void world_scatter(double *v, int n, const int *sizes, const int *starts) {
	MPI_Scatterv(v, sizes, starts, MPI_DOUBLE, own_rank == 0 ? MPI_IN_PLACE : v, n, MPI_DOUBLE, 0, MPI_COMM_WORLD);
}

void world_gather(double *v, int n, const int *sizes, const int *starts) {
	MPI_Gatherv(own_rank == 0 ? MPI_IN_PLACE : v, n, MPI_DOUBLE, v, sizes, starts, MPI_DOUBLE, 0, MPI_COMM_WORLD);
}

void world_sum(double *v, int n) {
	MPI_Reduce(own_rank == 0 ? MPI_IN_PLACE : v, own_rank == 0 ? v : NULL, n, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
}

void world_exchange_sizes(const int *out, int *in) { MPI_Alltoall(out, 1, MPI_INT, in, 1, MPI_INT, MPI_COMM_WORLD); }

void world_exchange(const double *out, const int *out_sizes, const int *out_starts,
                    double *in, const int *in_sizes, const int *in_starts) {
	MPI_Alltoallv(out, out_sizes, out_starts, MPI_DOUBLE, in, in_sizes, in_starts, MPI_DOUBLE, MPI_COMM_WORLD);
}

// world_alert sends an empty message, and does not wait for rank 0 to take it.
void world_alert(void) {
	MPI_Request request;
	MPI_Isend(NULL, 0, MPI_BYTE, 0, 0, MPI_COMM_WORLD, &request);
	MPI_Request_free(&request);
}

// world_alerted takes the alerts that have come, and returns whether there were any.
int world_alerted(void) {
	for (int any = 0;; any = 1) {
		int found;
		MPI_Status status;
		MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &found, &status);
		if (!found) {
			return any;
		}
		MPI_Recv(NULL, 0, MPI_BYTE, status.MPI_SOURCE, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
	}
}
