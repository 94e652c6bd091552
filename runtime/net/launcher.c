#include "net/launcher.h"

#include <stdatomic.h>
#include <stdio.h>
#include <strings.h>
#include <time.h>
#include <unistd.h>

#include <pmix.h>

#include "base/clock.h"
#include "net/tuning.h"

#define ADDRESS_KEY "remo.address"

static atomic_bool has_gone; /* PMIx's thread sets it */
static uint64_t deadline;    /* or 0 */
static double allowed_seconds = NET_START_SECONDS;
static pid_t joined_process; /* 0 unless joined and not yet left */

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

static void on_lost_connection(size_t handler, pmix_status_t status, const pmix_proc_t *source, pmix_info_t *details,
                               size_t detail_count, pmix_info_t *results, size_t result_count,
                               pmix_event_notification_cbfunc_fn_t done, void *done_context) {
    (void)handler, (void)status, (void)source, (void)details, (void)detail_count, (void)results, (void)result_count;
    atomic_store(&has_gone, true);
    if (done) done(PMIX_SUCCESS, NULL, 0, NULL, NULL, done_context); /* a host program's handlers run too */
}

static remo_status read_allowed_seconds(base_error *error) {
    enum { MOST_SECONDS = 1000000 };
    const char *text = getenv("REMO_START_SECONDS");
    char *end;
    if (!text) return REMO_OK;
    allowed_seconds = strtod(text, &end);
    if (!*end && allowed_seconds > 0 && allowed_seconds <= MOST_SECONDS) return REMO_OK;
    return base_fail(error, REMO_WRONG_CALL, "REMO_START_SECONDS=%s: expected seconds, above 0 and at most %d", text,
                     MOST_SECONDS);
}

remo_status net_launcher_join(net_launcher *launcher, base_error *error) {
    static atomic_flag joined = ATOMIC_FLAG_INIT; /* PMIx would hand a second job the addresses of the first */
    if (atomic_flag_test_and_set(&joined))
        return base_fail(error, REMO_WRONG_CALL, "a launched process can start only one job");
    pmix_proc_t self;
    if (read_allowed_seconds(error) || checked(PMIx_Init(&self, NULL, 0), "reach the launcher", error))
        return error->status;
    joined_process = getpid();
    PMIx_Register_event_handler(&(pmix_status_t){PMIX_ERR_LOST_CONNECTION}, 1, NULL, 0, on_lost_connection, NULL, NULL);
    *launcher = (net_launcher){.rank = self.rank};
    snprintf(launcher->job_name, sizeof launcher->job_name, "%s", self.nspace);
    if (get_number(launcher, self.rank, PMIX_LOCAL_RANK, &launcher->local_rank) != PMIX_SUCCESS ||
        get_number(launcher, PMIX_RANK_WILDCARD, PMIX_LOCAL_SIZE, &launcher->local_ranks) != PMIX_SUCCESS)
        launcher->local_ranks = 0;
    return checked(get_number(launcher, PMIX_RANK_WILDCARD, PMIX_JOB_SIZE, &launcher->ranks), "count the ranks", error);
}

void net_launcher_leave(void) {
    joined_process = 0;
    deadline = 0;
    PMIx_Finalize(NULL, 0);
}

/* The launcher may kill this process too, so what it has printed goes out first. */
static void abort_launch(void) {
    if (joined_process != getpid() || atomic_load(&has_gone)) return;
    fflush(NULL);
    PMIx_Abort(REMO_FAILED, NULL, NULL, 0);
}

void net_launcher_abort_at_exit(void) { atexit(abort_launch); }

void net_launcher_start_deadline(void) { deadline = base_nanoseconds() + (uint64_t)(allowed_seconds * 1e9); }
void net_launcher_lift_deadline(void) { deadline = 0; }

void net_launcher_check(base_error *error) {
    if (error->status) return;
    if (joined_process && atomic_load_explicit(&has_gone, memory_order_relaxed))
        base_fail(error, REMO_FAILED, "the launcher has gone");
    else if (deadline && base_nanoseconds() > deadline)
        base_fail(error, REMO_FAILED,
                  "the ranks did not all reach each other within %g s (see UCX_TLS, UCX_NET_DEVICES and "
                  "REMO_START_SECONDS)",
                  allowed_seconds);
}

remo_status net_launcher_publish(const void *bytes, size_t length, base_error *error) {
    pmix_value_t value = {.type = PMIX_BYTE_OBJECT, .data.bo = {.bytes = (char *)bytes, .size = length}};
    pmix_status_t status = PMIx_Put(PMIX_GLOBAL, ADDRESS_KEY, &value);
    return checked(status == PMIX_SUCCESS ? PMIx_Commit() : status, "publish this rank's address", error);
}

remo_status net_launcher_look_up(const net_launcher *launcher, uint32_t rank, base_bytes *value, base_error *error) {
    pmix_value_t *found;
    if (checked(get(launcher, rank, ADDRESS_KEY, &found), "find a peer's address", error)) return error->status;
    value->count = 0;
    base_bytes_add(value, found->data.bo.bytes, found->data.bo.size);
    PMIX_VALUE_RELEASE(found);
    return REMO_OK;
}

enum { FENCE_WAITING = 1 }; /* PMIx's statuses are zero or below */

static void fence_done(pmix_status_t status, void *outcome) { atomic_store((atomic_int *)outcome, status); }

remo_status net_launcher_fence(net_transport *transport) {
    /* Static, since PMIx may still use them after a wait has been given up. */
    static atomic_int outcome;
    static pmix_info_t collect = {.key = PMIX_COLLECT_DATA, .value = {.type = PMIX_BOOL, .data.flag = true}};
    base_error *error = &transport->error;
    if (error->status) return error->status;
    atomic_store(&outcome, FENCE_WAITING);
    pmix_status_t status = PMIx_Fence_nb(NULL, 0, &collect, 1, fence_done, &outcome);
    if (status == PMIX_OPERATION_SUCCEEDED) return REMO_OK;
    if (status == PMIX_SUCCESS) {
        while ((status = atomic_load(&outcome)) == FENCE_WAITING && !error->status) {
            transport->progress(transport);
            nanosleep(&(struct timespec){.tv_nsec = 100000}, NULL);
        }
    }
    return error->status ? error->status : checked(status, "meet the other ranks", error);
}
