#include "observe/spool.h"

#include "base/buffer.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum {
    /* After a write the thread pauses this long, so that a flood of records costs few wake-ups. */
    GATHER_MILLISECONDS = 10,
    LAST_WRITE_SECONDS = 1,
};

struct spool {
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t wake;
    size_t capacity;
    struct buffer queued;
    int next_fd; /* -1 unless a redirection is waiting */
    bool stopping;
    /* The thread's own. */
    struct buffer writing;
    int fd;
};

static void write_all(int fd, struct bytes rest) {
    while (rest.length > 0) {
        ssize_t written = write(fd, rest.data, rest.length);
        if (written >= 0)
            bytes_take(&rest, (size_t)written);
        else if (errno == EAGAIN)
            poll(&(struct pollfd){.fd = fd, .events = POLLOUT}, 1, -1);
        else if (errno != EINTR)
            return;
    }
}

/* Waits for work and takes it. Returns false if it is the last. */
static bool take_batch(struct spool *spool) {
    pthread_mutex_lock(&spool->lock);
    while (spool->queued.length == 0 && spool->next_fd < 0 && !spool->stopping)
        pthread_cond_wait(&spool->wake, &spool->lock);
    spool->writing = spool->queued;
    spool->queued = (struct buffer){0};
    int next_fd = spool->next_fd;
    spool->next_fd = -1;
    bool more = !spool->stopping;
    pthread_mutex_unlock(&spool->lock);
    if (next_fd >= 0) {
        close(spool->fd);
        spool->fd = next_fd;
    }
    return more;
}

static void release_batch(void *batch) {
    buffer_release(batch);
}

/* The thread may be cancelled here. Leaving through a cleanup handler also lets AddressSanitizer
 * know that the stack has unwound. */
static void write_batch(struct spool *spool) {
    pthread_cleanup_push(release_batch, &spool->writing);
    pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, NULL);
    write_all(spool->fd, buffer_bytes(&spool->writing));
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
    pthread_cleanup_pop(true);
}

static void *run(void *argument) {
    struct spool *spool = argument;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
    for (bool more = true; more;) {
        more = take_batch(spool);
        write_batch(spool);
        if (more)
            poll(NULL, 0, GATHER_MILLISECONDS);
    }
    return NULL;
}

struct spool *spool_new(int fd, size_t capacity) {
    struct spool *spool = malloc(sizeof *spool);
    if (!spool)
        return NULL;
    *spool = (struct spool){.lock = PTHREAD_MUTEX_INITIALIZER,
                            .wake = PTHREAD_COND_INITIALIZER,
                            .capacity = capacity,
                            .next_fd = -1,
                            .fd = fd};
    if (pthread_create(&spool->thread, NULL, run, spool) == 0)
        return spool;
    free(spool);
    return NULL;
}

void spool_free(struct spool *spool) {
    pthread_mutex_lock(&spool->lock);
    spool->stopping = true;
    pthread_cond_signal(&spool->wake);
    pthread_mutex_unlock(&spool->lock);

    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += LAST_WRITE_SECONDS;
    if (pthread_timedjoin_np(spool->thread, NULL, &deadline) != 0) {
        pthread_cancel(spool->thread);
        pthread_join(spool->thread, NULL);
    }
    if (spool->next_fd >= 0)
        close(spool->next_fd);
    close(spool->fd);
    buffer_release(&spool->queued);
    free(spool);
}

bool spool_add(struct spool *spool, struct bytes record) {
    pthread_mutex_lock(&spool->lock);
    size_t before = spool->queued.length;
    if (record.length <= spool->capacity - before)
        buffer_append(&spool->queued, record);
    bool added = spool->queued.length > before;
    pthread_cond_signal(&spool->wake);
    pthread_mutex_unlock(&spool->lock);
    return added;
}

void spool_redirect(struct spool *spool, int fd) {
    pthread_mutex_lock(&spool->lock);
    if (spool->next_fd >= 0)
        close(spool->next_fd);
    spool->next_fd = fd;
    pthread_cond_signal(&spool->wake);
    pthread_mutex_unlock(&spool->lock);
}
