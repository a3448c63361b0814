#include "net/wire.h"

#include <errno.h>
#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <linux/sockios.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

/* libevent would write its queue 16 KiB at a time. */
enum { QUEUE_WRITE_MAX = 256 * 1024 };

/* In a process with threads, the C library's recv and send each spend two atomic operations on
 * being cancellable, which a worker never is. */
static ssize_t receive_now(int fd, uint8_t *space, size_t size) {
    return syscall(SYS_recvfrom, fd, space, size, 0, NULL, NULL);
}

static ssize_t send_now(int fd, struct bytes data) {
    return syscall(SYS_sendto, fd, data.data, data.length, MSG_NOSIGNAL, NULL, 0);
}

static bool is_passing_error(void) {
    return errno == EAGAIN || errno == EINTR;
}

static void break_output(struct wire *wire) {
    wire->output = OUTPUT_BROKEN;
    bufferevent_disable(wire->queue, EV_WRITE);
}

/* After a reset, or without memory: nothing more can pass either way. */
static void abandon(struct wire *wire) {
    break_output(wire);
    wire->input_ended = true;
}

static void on_readable(evutil_socket_t fd, short what, void *argument) {
    (void)fd, (void)what;
    struct wire *wire = argument;
    wire->handlers->readable(wire);
}

static void on_queue_empty(struct bufferevent *queue, void *argument) {
    (void)queue;
    struct wire *wire = argument;
    wire->output = OUTPUT_CLEAR;
    wire->handlers->flushed(wire);
}

static void on_queue_error(struct bufferevent *queue, short what, void *argument) {
    (void)queue, (void)what;
    struct wire *wire = argument;
    break_output(wire);
    wire->handlers->flushed(wire);
}

bool wire_open(struct wire *wire, struct wire_shared *shared, int fd,
               const struct wire_handlers *handlers) {
    *wire = (struct wire){.queue = bufferevent_socket_new(shared->base, fd, 0),
                          .shared = shared,
                          .handlers = handlers,
                          .fd = fd,
                          .bytes_in = wire->bytes_in,
                          .bytes_out = wire->bytes_out};
    if (!wire->queue) {
        close(fd);
        return false;
    }
    bufferevent_setcb(wire->queue, NULL, on_queue_empty, on_queue_error, wire);
    bufferevent_set_max_single_write(wire->queue, QUEUE_WRITE_MAX);
    event_assign(&wire->readable, shared->base, fd, EV_READ | EV_PERSIST, on_readable, wire);
    return true;
}

bool wire_set_reading(struct wire *wire, bool reading) {
    if (reading == wire->reading)
        return true;
    wire->reading = reading;
    return (reading ? event_add(&wire->readable, NULL) : event_del(&wire->readable)) == 0;
}

static void send_raw(struct wire *wire, struct bytes data) {
    if (data.length == 0 || wire->output > OUTPUT_QUEUED)
        return;
    wire->bytes_out += data.length;
    if (wire->output == OUTPUT_CLEAR) {
        ssize_t sent = send_now(wire->fd, data);
        if (sent == (ssize_t)data.length)
            return;
        if (sent < 0 && !is_passing_error()) {
            /* The input stays open: what the peer sent before it left can still be read. */
            break_output(wire);
            return;
        }
        bytes_take(&data, sent < 0 ? 0 : (size_t)sent);
    }
    wire->output = OUTPUT_QUEUED;
    if (bufferevent_write(wire->queue, data.data, data.length) != 0)
        abandon(wire);
}

static void send_records(struct wire *wire) {
    struct buffer *records = &wire->shared->tls.outgoing;
    send_raw(wire, buffer_bytes(records));
    if (records->failed)
        abandon(wire);
    buffer_clear(records);
}

static struct bytes decrypt(struct wire *wire, struct bytes records) {
    struct buffer *plain = &wire->shared->tls.plain;
    buffer_clear(plain);
    enum tls_status status = tls_session_read(wire->tls, records, &wire->tls_fault);
    send_records(wire);
    if (status == TLS_CLOSED_BY_PEER)
        wire->input_ended = true;
    else if (status == TLS_FAILED)
        abandon(wire);
    return buffer_bytes(plain);
}

struct bytes wire_read(struct wire *wire) {
    ssize_t length = receive_now(wire->fd, wire->shared->input, READ_SIZE);
    if (length > 0) {
        struct bytes input = {wire->shared->input, (size_t)length};
        wire->bytes_in += input.length;
        return wire->tls ? decrypt(wire, input) : input;
    }
    if (length == 0)
        wire->input_ended = true;
    else if (!is_passing_error())
        abandon(wire);
    return (struct bytes){0};
}

struct bytes wire_start_tls(struct wire *wire, struct tls_context *context, struct bytes records) {
    wire->tls = tls_session_new(context, &wire->shared->tls);
    if (wire->tls)
        return decrypt(wire, records);
    wire->tls_fault = "out of memory";
    abandon(wire);
    return (struct bytes){0};
}

bool wire_is_ready(const struct wire *wire) {
    return !wire->tls_fault && (!wire->tls || SSL_is_init_finished(wire->tls));
}

void wire_write(struct wire *wire, struct bytes data) {
    if (data.length == 0 || !wire_is_open(wire) || wire->output > OUTPUT_QUEUED)
        return;
    if (!wire->tls) {
        send_raw(wire, data);
        return;
    }
    bool written = tls_session_write(wire->tls, data);
    send_records(wire);
    if (!written)
        abandon(wire);
}

static void close_tls(struct wire *wire) {
    if (!wire->tls || wire->output != OUTPUT_CLEAR)
        return;
    tls_session_close(wire->tls);
    send_records(wire);
}

void wire_shut(struct wire *wire) {
    close_tls(wire);
    if (wire->output == OUTPUT_CLEAR)
        wire->output = shutdown(wire->fd, SHUT_WR) == 0 ? OUTPUT_SHUT : OUTPUT_BROKEN;
}

void wire_close(struct wire *wire) {
    if (!wire_is_open(wire))
        return;
    close_tls(wire);
    SSL_free(wire->tls);
    wire->tls = NULL;
    event_del(&wire->readable);
    bufferevent_disable(wire->queue, EV_WRITE);
    bufferevent_free(wire->queue);
    close(wire->fd);
    wire->queue = NULL;
}

size_t wire_queued(const struct wire *wire) {
    bool has_queue = wire_is_open(wire) && wire->output == OUTPUT_QUEUED;
    return has_queue ? evbuffer_get_length(bufferevent_get_output(wire->queue)) : 0;
}

size_t wire_undelivered(const struct wire *wire) {
    if (!wire_is_open(wire) || wire->output == OUTPUT_BROKEN)
        return 0;
    int in_kernel = 0;
    ioctl(wire->fd, SIOCOUTQ, &in_kernel);
    return (size_t)in_kernel + wire_queued(wire);
}
