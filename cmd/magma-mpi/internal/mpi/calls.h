// MPI's handles are macros of types that differ among its makers, so Go sees only these functions.

int world_init(int *rank, int *size);
int world_cores_each(void);
void world_finalize(void);

void world_broadcast(double *v, int n);
void world_summon(double *v, int n);
void world_scatter(double *v, int n, const int *sizes, const int *starts);
void world_gather(double *v, int n, const int *sizes, const int *starts);
void world_sum(double *v, int n);
void world_exchange_sizes(const int *out, int *in);
void world_exchange(const double *out, const int *out_sizes, const int *out_starts,
                    double *in, const int *in_sizes, const int *in_starts);

void world_alert(void);
int world_alerted(void);
