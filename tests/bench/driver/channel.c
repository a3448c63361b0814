#include "driver/channel.h"

#include "driver/patience.h"
#include "support/fail.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

static struct sockaddr_in loopback(uint16_t port) {
    return (struct sockaddr_in){
        .sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
}

static int new_socket(void) {
    int descriptor = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0);
    int on = 1;
    if (descriptor < 0 || setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on) != 0)
        fail_system("cannot make a socket");
    return descriptor;
}

int channel_listen(uint16_t *port) {
    int listener = new_socket(); /* accepted sockets inherit TCP_NODELAY */
    struct sockaddr_in address = loopback(0);
    socklen_t length = sizeof address;
    if (bind(listener, (struct sockaddr *)&address, length) != 0 ||
        listen(listener, SOMAXCONN) != 0 ||
        getsockname(listener, (struct sockaddr *)&address, &length) != 0)
        fail_system("cannot listen");
    *port = ntohs(address.sin_port);
    return listener;
}

struct channel channel_dial(uint16_t port) {
    struct channel channel = {.socket = new_socket()};
    struct sockaddr_in address = loopback(port);
    if (connect(channel.socket, (struct sockaddr *)&address, sizeof address) != 0 &&
        errno != EINPROGRESS)
        fail_system("cannot connect to the proxy");
    return channel;
}

struct channel channel_accept(int listener) {
    struct patience patience = {.awaited = "the proxy to connect to the server"};
    for (;;) {
        int descriptor = accept4(listener, NULL, NULL, SOCK_NONBLOCK);
        if (descriptor >= 0)
            return (struct channel){.socket = descriptor};
        if (errno != EAGAIN)
            fail_system("cannot accept a connection");
        patience_spend(&patience);
    }
}

void channel_close(struct channel *channel) {
    close(channel->socket);
    buffer_release(&channel->queue);
}

bool channel_flush(struct channel *channel) {
    struct buffer *queue = &channel->queue;
    if (queue->failed)
        fail("out of memory");
    if (queue->length == 0)
        return true;
    ssize_t sent = send(channel->socket, queue->data + channel->queue_sent,
                        queue->length - channel->queue_sent, MSG_NOSIGNAL);
    if (sent < 0 && errno != EAGAIN)
        fail_system("cannot send to the proxy");
    channel->queue_sent += sent < 0 ? 0 : (size_t)sent;
    if (channel->queue_sent < queue->length)
        return false;
    buffer_clear(queue);
    channel->queue_sent = 0;
    return true;
}

void channel_flush_all(struct channel *channel) {
    struct patience patience = {.awaited = "the proxy to read"};
    while (!channel_flush(channel))
        patience_spend(&patience);
}

size_t channel_read(struct channel *channel, uint8_t *to, size_t room) {
    ssize_t count = recv(channel->socket, to, room, 0);
    if (count == 0)
        fail("the proxy closed a connection");
    if (count < 0 && errno != EAGAIN)
        fail_system("cannot receive from the proxy");
    return count < 0 ? 0 : (size_t)count;
}
