/* The limit on pinned memory, as a process without privilege meets it. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cmocka.h>

#include "net/pinning.h"

enum { NOBODY = 65534 };

static void limit_to_kibibytes(rlim_t count) {
    struct rlimit limit;
    assert_int_equal(getrlimit(RLIMIT_MEMLOCK, &limit), 0);
    limit.rlim_cur = count << 10;
    assert_int_equal(setrlimit(RLIMIT_MEMLOCK, &limit), 0);
}

static void a_low_limit_is_refused_by_name(void **state) {
    (void)state;
    uid_t user = geteuid();
    for (rlim_t kibibytes = 0; kibibytes <= 64; kibibytes += 64) {
        limit_to_kibibytes(kibibytes);
        base_error error = {0};
        if (user == 0 && seteuid(NOBODY) != 0) skip();
        remo_status status = net_pinning_check(&error);
        assert_int_equal(seteuid(user), 0);
        assert_int_equal(status, REMO_FAILED);
        assert_non_null(strstr(error.message, kibibytes ? "`ulimit -l` is 64 on " : "`ulimit -l` is 0 on "));
    }
}

static void another_failure_keeps_its_cause_and_gains_the_limit(void **state) {
    (void)state;
    limit_to_kibibytes(64);
    base_error error;
    base_fail(&error, REMO_FAILED, "no window");
    net_pinning_name_limit(&error);
    assert_string_equal(error.message, "no window; RDMA pins memory, and `ulimit -l` is 64");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_low_limit_is_refused_by_name),
        cmocka_unit_test(another_failure_keeps_its_cause_and_gains_the_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
