#include "cli/standard_input.h"

#include <errno.h>
#include <inttypes.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "net/start.h"

/* A message of one byte, with room for one descriptor. */
typedef struct {
    struct msghdr header;
    struct iovec data;
    char byte;
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(int))];
} descriptor_message;

static struct msghdr *prepare(descriptor_message *message) {
    *message = (descriptor_message){.header = {.msg_iov = &message->data,
                                               .msg_iovlen = 1,
                                               .msg_control = message->control,
                                               .msg_controllen = sizeof message->control},
                                    .data = {&message->byte, 1}};
    return &message->header;
}

static bool is_own_user(int connection) {
    struct ucred peer;
    return getsockopt(connection, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){sizeof peer}) == 0 &&
           peer.uid == geteuid();
}

/* An abstract name, which leaves no file behind. Returns the address's length. */
static socklen_t address_of(const char *name, struct sockaddr_un *address) {
    *address = (struct sockaddr_un){.sun_family = AF_UNIX};
    snprintf(address->sun_path + 1, sizeof address->sun_path - 1, "%s", name);
    return (socklen_t)(offsetof(struct sockaddr_un, sun_path) + 1 + strlen(address->sun_path + 1));
}

/* The name is random, so that a rank on another host finds no other job's input under it. */
remo_status cli_input_offer(int *listener, base_error *error) {
    char name[sizeof "remo-0123456789abcdef"];
    uint64_t token = 0;
    struct sockaddr_un address;
    bool has_token = getrandom(&token, sizeof token, 0) == sizeof token;
    snprintf(name, sizeof name, "remo-%016" PRIx64, token);
    socklen_t length = address_of(name, &address);
    if (!has_token || (*listener = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0)) < 0 ||
        bind(*listener, (struct sockaddr *)&address, length) != 0 || listen(*listener, 1) != 0)
        return base_fail(error, REMO_FAILED, "cannot pass standard input on to rank 0: %s", strerror(errno));
    setenv(CLI_INPUT_VARIABLE, name, true);
    return REMO_OK;
}

void cli_input_hand_over(int listener) {
    int connection = accept4(listener, NULL, NULL, SOCK_CLOEXEC);
    if (connection < 0) return;
    descriptor_message message;
    struct cmsghdr *control = CMSG_FIRSTHDR(prepare(&message));
    *control = (struct cmsghdr){.cmsg_len = CMSG_LEN(sizeof(int)), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
    memcpy(CMSG_DATA(control), &(int){STDIN_FILENO}, sizeof(int));
    if (is_own_user(connection)) sendmsg(connection, &message.header, MSG_NOSIGNAL);
    close(connection);
}

/* -1 if there is none to be had. */
static int receive(const char *name) {
    struct sockaddr_un address;
    socklen_t length = address_of(name, &address);
    int connection = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0), descriptor = -1;
    if (connection < 0) return -1;
    descriptor_message message;
    if (TEMP_FAILURE_RETRY(connect(connection, (struct sockaddr *)&address, length)) == 0 && is_own_user(connection) &&
        TEMP_FAILURE_RETRY(recvmsg(connection, prepare(&message), 0)) == 1 && CMSG_FIRSTHDR(&message.header))
        memcpy(&descriptor, CMSG_DATA(CMSG_FIRSTHDR(&message.header)), sizeof descriptor);
    close(connection);
    return descriptor;
}

/* PRRTE is the launcher inside Open MPI 5. A file that a wrapper has redirected does not come through it. */
static bool is_forwarded_unreliably(void) {
    struct stat input;
    return net_launched() && getenv("PRTE_LAUNCHED") && !(fstat(STDIN_FILENO, &input) == 0 && S_ISREG(input.st_mode));
}

remo_status cli_input_take(base_error *error) {
    const char *name = getenv(CLI_INPUT_VARIABLE);
    if (!name && is_forwarded_unreliably())
        return base_fail(error, REMO_WRONG_CALL,
                         "Open MPI 5's mpirun can corrupt standard input; name a file or a FIFO instead of -, or leave "
                         "mpirun out and give -n");
    if (!name) return REMO_OK;
    int descriptor = receive(name);
    if (descriptor < 0)
        return base_fail(error, REMO_FAILED,
                         "rank 0 cannot take standard input from the command that started it, as when it is on another "
                         "host; name a file instead of -");
    dup2(descriptor, STDIN_FILENO);
    close(descriptor);
    return REMO_OK;
}
