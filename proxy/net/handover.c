#include "net/handover.h"

#include "net/clock.h"
#include "net/sockets.h"

#include <event2/event_struct.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    /* The lender answers from its control loop, which a reload can hold up for a moment. */
    ANSWER_SECONDS = 5,
    /* Out of descriptors, a caller stays in the queue; without a pause the loop would spin. */
    PAUSE_MILLISECONDS = 100,
    CALLERS_WAITING_MAX = 4,
};

/* The one-byte messages. Other versions of wspress speak them too, so they never change. */
enum { SAYS_SERVING = 'S', SAYS_DRAINING = 'D', SAYS_BUSY = 'B', SAYS_FORBIDDEN = 'F' };

/* A loan's descriptors. */
enum { LENT_SOCKET, LENT_DESK, LENT_COUNT };

union rights {
    struct cmsghdr header;
    char space[CMSG_SPACE(sizeof(int[LENT_COUNT]))];
};

struct handover {
    struct succession *succession;
    int socket;
    int desk;     /* where a successor asks; -1 if another process has that name */
    int lender;   /* until this process serves; or -1 */
    int borrower; /* or -1 */
    struct event called;
    struct event pause;
    struct event answered;
};

/* Names */

struct desk_name {
    struct sockaddr_un address;
    socklen_t size;
};

/* A path may be too long for the name, so its file's identity stands in for it. */
static struct desk_name desk_name_for(const struct sockaddr *address) {
    struct desk_name name = {.address = {.sun_family = AF_UNIX}};
    char *text = name.address.sun_path + 1;
    size_t room = sizeof name.address.sun_path - 1;
    if (address->sa_family == AF_UNIX) {
        struct stat file = {0};
        (void)stat(((const struct sockaddr_un *)address)->sun_path, &file);
        (void)snprintf(text, room, "wspress/unix:%ju:%ju", (uintmax_t)file.st_dev,
                       (uintmax_t)file.st_ino);
    } else {
        char ip[IP_TEXT_SIZE];
        (void)snprintf(text, room, "wspress/%s",
                       ip_address_text((const union ip_address *)address, ip));
    }
    name.size = (socklen_t)(offsetof(struct sockaddr_un, sun_path) + 1 + strlen(text));
    return name;
}

static struct desk_name desk_name_of(int socket) {
    struct sockaddr_storage address = {0};
    getsockname(socket, (struct sockaddr *)&address, &(socklen_t){sizeof address});
    return desk_name_for((struct sockaddr *)&address);
}

static struct ucred peer_of(int fd) {
    struct ucred peer = {.uid = (uid_t)-1};
    getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){sizeof peer});
    return peer;
}

static bool is_trusted(const struct succession *succession, uid_t peer) {
    return peer == 0 || peer == geteuid() || peer == succession->user;
}

static void close_if_open(int *fd) {
    if (*fd >= 0)
        close(*fd);
    *fd = -1;
}

static void say(int fd, char word) {
    send(fd, &word, 1, MSG_NOSIGNAL | MSG_DONTWAIT);
}

/* Lending */

static void on_answered(evutil_socket_t fd, short what, void *argument) {
    (void)what;
    struct handover *handover = argument;
    char word;
    if (recv(fd, &word, 1, 0) == 1 && word == SAYS_SERVING)
        handover->succession->replaced(handover->succession->owner);
    else
        close_if_open(&handover->borrower);
}

static bool lend(const struct handover *handover, int caller) {
    char word = handover->succession->stage == STAGE_DRAINING ? SAYS_DRAINING : SAYS_SERVING;
    int lent[LENT_COUNT] = {[LENT_SOCKET] = handover->socket, [LENT_DESK] = handover->desk};
    union rights rights = {.header = {.cmsg_len = CMSG_LEN(sizeof lent),
                                      .cmsg_level = SOL_SOCKET,
                                      .cmsg_type = SCM_RIGHTS}};
    memcpy(CMSG_DATA(&rights.header), lent, sizeof lent);
    struct msghdr message = {.msg_iov = &(struct iovec){&word, 1},
                             .msg_iovlen = 1,
                             .msg_control = &rights,
                             .msg_controllen = sizeof rights};
    return sendmsg(caller, &message, MSG_NOSIGNAL) == 1;
}

static void on_called(evutil_socket_t desk, short what, void *argument) {
    (void)what;
    struct handover *handover = argument;
    int caller = accept4(desk, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (caller < 0) {
        event_del(&handover->called);
        timer_start_or_fire(&handover->pause, PAUSE_MILLISECONDS);
        return;
    }
    if (!is_trusted(handover->succession, peer_of(caller).uid)) {
        say(caller, SAYS_FORBIDDEN);
    } else if (handover->borrower >= 0) {
        say(caller, SAYS_BUSY);
    } else if (lend(handover, caller)) {
        handover->borrower = caller;
        event_assign(&handover->answered, handover->succession->base, caller, EV_READ, on_answered,
                     handover);
        event_add(&handover->answered, NULL);
        return;
    }
    close(caller);
}

static void on_pause_over(evutil_socket_t fd, short what, void *handover) {
    (void)fd, (void)what;
    event_add(&((struct handover *)handover)->called, NULL);
}

static int open_desk(int socket) {
    struct desk_name name = desk_name_of(socket);
    int desk = socket_new(AF_UNIX);
    if (desk >= 0 && (bind(desk, (struct sockaddr *)&name.address, name.size) != 0 ||
                      listen(desk, CALLERS_WAITING_MAX) != 0))
        close_if_open(&desk);
    return desk;
}

static struct handover *handover_with(struct succession *succession, int socket) {
    struct handover *handover = malloc(sizeof *handover);
    if (handover)
        *handover = (struct handover){succession, socket, .desk = -1, .lender = -1, .borrower = -1};
    return handover;
}

struct handover *handover_new(struct succession *succession, int socket) {
    struct handover *handover = handover_with(succession, socket);
    if (handover)
        handover->desk = open_desk(socket);
    return handover;
}

void handover_begin(struct handover *handover) {
    if (event_initialized(&handover->called))
        return;
    if (handover->lender >= 0)
        say(handover->lender, SAYS_SERVING);
    close_if_open(&handover->lender);
    /* A process that has just closed the port may not have given up the name by then. */
    if (handover->desk < 0 && (handover->desk = open_desk(handover->socket)) < 0)
        return;
    struct event_base *base = handover->succession->base;
    evtimer_assign(&handover->pause, base, on_pause_over, handover);
    event_assign(&handover->called, base, handover->desk, EV_READ | EV_PERSIST, on_called,
                 handover);
    event_add(&handover->called, NULL);
}

/* Borrowing */

static int call(const struct desk_name *name) {
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return -1;
    struct timeval patience = {.tv_sec = ANSWER_SECONDS};
    setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
    setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    /* Two listeners of this very process may have named one address in different ways. */
    if (connect(fd, (const struct sockaddr *)&name->address, name->size) != 0 ||
        peer_of(fd).pid == getpid())
        close_if_open(&fd);
    return fd;
}

/* Returns what the lender says, or 0. Whatever descriptors came are the handover's. */
static char receive_loan(struct handover *handover) {
    char word = 0;
    union rights rights = {0};
    struct msghdr message = {.msg_iov = &(struct iovec){&word, 1},
                             .msg_iovlen = 1,
                             .msg_control = &rights,
                             .msg_controllen = sizeof rights};
    int lent[LENT_COUNT] = {-1, -1};
    if (recvmsg(handover->lender, &message, MSG_CMSG_CLOEXEC) == 1 &&
        rights.header.cmsg_level == SOL_SOCKET && rights.header.cmsg_type == SCM_RIGHTS)
        memcpy(lent, CMSG_DATA(&rights.header),
               size_min(sizeof lent, rights.header.cmsg_len - CMSG_LEN(0)));
    handover->socket = lent[LENT_SOCKET];
    handover->desk = lent[LENT_DESK];
    return word;
}

static int socket_option(int fd, int option) {
    int value = 0;
    getsockopt(fd, SOL_SOCKET, option, &value, &(socklen_t){sizeof value});
    return value;
}

static bool is_as_asked(const struct handover *handover, const struct desk_name *asked) {
    struct desk_name got = desk_name_of(handover->socket);
    return memcmp(&got.address, &asked->address, sizeof got.address) == 0 &&
           socket_option(handover->socket, SO_TYPE) == SOCK_STREAM &&
           socket_option(handover->socket, SO_ACCEPTCONN) &&
           socket_option(handover->desk, SO_ACCEPTCONN);
}

/* Returns why there is no loan, or NULL. */
static const char *take_loan(struct handover *handover, const struct desk_name *name) {
    const struct succession *succession = handover->succession;
    const char *foreign = "another user's process has it, and --takeover does not cross users";
    if (!is_trusted(succession, peer_of(handover->lender).uid))
        return foreign;
    char word = receive_loan(handover);
    if (word == SAYS_FORBIDDEN)
        return foreign;
    if (word != SAYS_DRAINING && !succession->takeover)
        return "another wspress is running there (--takeover replaces it)";
    if (word == SAYS_BUSY)
        return "a third wspress is in the middle of taking it over";
    if (word != SAYS_SERVING && word != SAYS_DRAINING)
        return "the wspress that has it does not answer";
    return is_as_asked(handover, name) ? NULL : "the process that has it passed on another socket";
}

struct handover *handover_borrow(struct succession *succession, const struct sockaddr *address,
                                 int *socket, const char **fault) {
    struct desk_name name = desk_name_for(address);
    struct handover *handover = handover_with(succession, -1);
    if (!handover)
        return NULL;
    handover->lender = call(&name);
    if (handover->lender >= 0 && !(*fault = take_loan(handover, &name))) {
        *socket = handover->socket;
        return handover;
    }
    close_if_open(&handover->socket);
    handover_free(handover);
    return NULL;
}

bool handover_is_shared(const struct handover *handover) {
    return handover->lender >= 0 || handover->borrower >= 0;
}

void handover_free(struct handover *handover) {
    if (!handover)
        return;
    struct event *events[] = {&handover->called, &handover->pause, &handover->answered};
    for (size_t i = 0; i < COUNT_OF(events); i++) {
        if (event_initialized(events[i]))
            event_del(events[i]);
    }
    close_if_open(&handover->desk);
    close_if_open(&handover->lender);
    close_if_open(&handover->borrower);
    free(handover);
}
