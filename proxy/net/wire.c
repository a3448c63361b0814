#include "net/wire.h"

#include <errno.h>
#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/event.h>
#include <linux/sockios.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

/* libevent would write its queue 16 KiB at a time. */
enum { QUEUE_WRITE_MAX = 256 * 1024 };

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

bool wire_open(struct wire *wire, struct event_base *base, int fd,
               const struct wire_handlers *handlers) {
    *wire = (struct wire){.queue = bufferevent_socket_new(base, fd, 0),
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
    event_assign(&wire->readable, base, fd, EV_READ | EV_PERSIST, on_readable, wire);
    return true;
}

void wire_close(struct wire *wire) {
    if (!wire_is_open(wire))
        return;
    event_del(&wire->readable);
    bufferevent_disable(wire->queue, EV_WRITE);
    bufferevent_free(wire->queue);
    close(wire->fd);
    wire->queue = NULL;
}

void wire_set_reading(struct wire *wire, bool reading) {
    if (reading == wire->reading)
        return;
    wire->reading = reading;
    if (!reading)
        event_del(&wire->readable);
    else if (event_add(&wire->readable, NULL) != 0)
        abandon(wire);
}

struct bytes wire_read(struct wire *wire, uint8_t *space, size_t size) {
    ssize_t length = recv(wire->fd, space, size, 0);
    if (length > 0) {
        wire->bytes_in += (size_t)length;
        return (struct bytes){space, (size_t)length};
    }
    if (length == 0)
        wire->input_ended = true;
    else if (!is_passing_error())
        abandon(wire);
    return (struct bytes){0};
}

void wire_write(struct wire *wire, struct bytes data) {
    if (data.length == 0 || !wire_is_open(wire) || wire->output > OUTPUT_QUEUED)
        return;
    wire->bytes_out += data.length;
    if (wire->output == OUTPUT_CLEAR) {
        ssize_t sent = send(wire->fd, data.data, data.length, MSG_NOSIGNAL);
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

void wire_shut(struct wire *wire) {
    wire->output = shutdown(wire->fd, SHUT_WR) == 0 ? OUTPUT_SHUT : OUTPUT_BROKEN;
}

size_t wire_undelivered(const struct wire *wire) {
    if (!wire_is_open(wire) || wire->output == OUTPUT_BROKEN)
        return 0;
    int in_kernel = 0;
    ioctl(wire->fd, SIOCOUTQ, &in_kernel);
    return (size_t)in_kernel + evbuffer_get_length(bufferevent_get_output(wire->queue));
}
