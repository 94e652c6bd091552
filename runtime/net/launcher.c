#include "net/launcher.h"

#include <stdatomic.h>
#include <stdio.h>
#include <strings.h>
#include <time.h>

#include <pmix.h>

static remo_status checked(pmix_status_t status, const char *action, base_error *error) {
    if (status == PMIX_SUCCESS) return REMO_OK;
    return base_fail(error, REMO_FAILED, "PMIx could not %s: %s", action, PMIx_Error_string(status));
}

bool net_launcher_present(void) { return getenv("PMIX_NAMESPACE") && getenv("PMIX_RANK"); }

remo_status net_launcher_check_alone(base_error *error) {
    static const char *const counts[] = {"SLURM_STEP_NUM_TASKS", "PMI_SIZE", "OMPI_COMM_WORLD_SIZE"};
    for (size_t i = 0; i < BASE_COUNT(counts); i++) {
        const char *count = getenv(counts[i]);
        if (count && strtol(count, NULL, 10) > 1)
            return base_fail(error, REMO_WRONG_CALL,
                             "%s is %s, but the launcher offers no PMIx, so each task would run alone; "
                             "use Open MPI's mpirun or srun --mpi=pmix",
                             counts[i], count);
    }
    return REMO_OK;
}

static pmix_status_t get(const net_launcher *launcher, uint32_t rank, const char *key, pmix_value_t **value) {
    pmix_proc_t process;
    PMIX_LOAD_PROCID(&process, launcher->job_name, rank);
    return PMIx_Get(&process, key, NULL, 0, value);
}

static pmix_status_t get_number(const net_launcher *launcher, uint32_t rank, const char *key, uint32_t *number) {
    pmix_value_t *value;
    pmix_status_t status = get(launcher, rank, key, &value);
    if (status != PMIX_SUCCESS) return status;
    *number = value->type == PMIX_UINT16 ? value->data.uint16 : value->data.uint32;
    PMIX_VALUE_RELEASE(value);
    return status;
}

remo_status net_launcher_join(net_launcher *launcher, base_error *error) {
    static atomic_flag joined = ATOMIC_FLAG_INIT; /* PMIx would hand a second job the addresses of the first */
    if (atomic_flag_test_and_set(&joined))
        return base_fail(error, REMO_WRONG_CALL, "a launched process can start only one job");
    pmix_proc_t self;
    if (checked(PMIx_Init(&self, NULL, 0), "reach the launcher", error)) return error->status;
    *launcher = (net_launcher){.rank = self.rank};
    snprintf(launcher->job_name, sizeof launcher->job_name, "%s", self.nspace);
    if (get_number(launcher, self.rank, PMIX_LOCAL_RANK, &launcher->local_rank) != PMIX_SUCCESS ||
        get_number(launcher, PMIX_RANK_WILDCARD, PMIX_LOCAL_SIZE, &launcher->local_ranks) != PMIX_SUCCESS)
        launcher->local_ranks = 0;
    return checked(get_number(launcher, PMIX_RANK_WILDCARD, PMIX_JOB_SIZE, &launcher->ranks), "count the ranks", error);
}

void net_launcher_leave(void) { PMIx_Finalize(NULL, 0); }

remo_status net_launcher_publish(const char *key, const void *bytes, size_t length, base_error *error) {
    pmix_value_t value = {.type = PMIX_BYTE_OBJECT, .data.bo = {.bytes = (char *)bytes, .size = length}};
    pmix_status_t status = PMIx_Put(PMIX_GLOBAL, key, &value);
    return checked(status == PMIX_SUCCESS ? PMIx_Commit() : status, "publish this rank's address", error);
}

remo_status net_launcher_look_up(const net_launcher *launcher, uint32_t rank, const char *key, base_bytes *value,
                                 base_error *error) {
    pmix_value_t *found;
    if (checked(get(launcher, rank, key, &found), "find a peer's address", error)) return error->status;
    value->count = 0;
    base_bytes_add(value, found->data.bo.bytes, found->data.bo.size);
    PMIX_VALUE_RELEASE(found);
    return REMO_OK;
}

enum { FENCE_WAITING = 1 }; /* PMIx's statuses are zero or below */

static void fence_done(pmix_status_t status, void *outcome) { atomic_store((atomic_int *)outcome, status); }

remo_status net_launcher_fence(void (*meanwhile)(void *), void *context, base_error *error) {
    atomic_int outcome = FENCE_WAITING;
    pmix_info_t collect = {.key = PMIX_COLLECT_DATA, .value = {.type = PMIX_BOOL, .data.flag = true}};
    pmix_status_t status = PMIx_Fence_nb(NULL, 0, &collect, 1, fence_done, &outcome);
    if (status == PMIX_OPERATION_SUCCEEDED) return REMO_OK;
    if (status == PMIX_SUCCESS) {
        while ((status = atomic_load(&outcome)) == FENCE_WAITING) {
            meanwhile(context);
            nanosleep(&(struct timespec){.tv_nsec = 100000}, NULL);
        }
    }
    return checked(status, "meet the other ranks", error);
}
