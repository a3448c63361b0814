#include "driver/channel.h"

#include "driver/patience.h"
#include "support/fail.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <openssl/err.h>
#include <signal.h>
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

SSL_CTX *channel_new_tls(void) {
    SSL_CTX *tls = SSL_CTX_new(TLS_client_method());
    if (!tls || !SSL_CTX_set_min_proto_version(tls, TLS1_3_VERSION) ||
        !SSL_CTX_set_ciphersuites(tls, "TLS_AES_128_GCM_SHA256"))
        fail("cannot set up TLS");
    SSL_CTX_set_mode(tls, SSL_MODE_ENABLE_PARTIAL_WRITE | SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER);
    (void)signal(SIGPIPE, SIG_IGN); /* OpenSSL writes without MSG_NOSIGNAL */
    return tls;
}

struct channel channel_dial(uint16_t port, SSL_CTX *tls) {
    struct channel channel = {.socket = new_socket()};
    struct sockaddr_in address = loopback(port);
    if (connect(channel.socket, (struct sockaddr *)&address, sizeof address) != 0 &&
        errno != EINPROGRESS)
        fail_system("cannot connect to the proxy");
    if (!tls)
        return channel;
    channel.tls = SSL_new(tls);
    if (!channel.tls || !SSL_set_fd(channel.tls, channel.socket))
        fail("out of memory");
    SSL_set_connect_state(channel.tls);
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
    SSL_free(channel->tls);
    close(channel->socket);
    buffer_release(&channel->queue);
}

/* The bytes that a read or write moved, given its result. */
static size_t moved_by_tls(const SSL *tls, int result) {
    if (result > 0)
        return (size_t)result;
    int error = SSL_get_error(tls, result);
    if (error == SSL_ERROR_WANT_READ || error == SSL_ERROR_WANT_WRITE)
        return 0;
    const char *reason = ERR_reason_error_string(ERR_peek_error());
    fail("TLS with the proxy failed: %s", reason ? reason : "it closed the connection");
}

static size_t send_some(const struct channel *channel, const uint8_t *data, size_t length) {
    if (channel->tls)
        return moved_by_tls(channel->tls, SSL_write(channel->tls, data, (int)length));
    ssize_t sent = send(channel->socket, data, length, MSG_NOSIGNAL);
    if (sent < 0 && errno != EAGAIN)
        fail_system("cannot send to the proxy");
    return sent < 0 ? 0 : (size_t)sent;
}

bool channel_flush(struct channel *channel) {
    struct buffer *queue = &channel->queue;
    if (queue->failed)
        fail("out of memory");
    if (queue->length == 0)
        return true;
    channel->queue_sent +=
        send_some(channel, queue->data + channel->queue_sent, queue->length - channel->queue_sent);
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
    if (channel->tls)
        return moved_by_tls(channel->tls, SSL_read(channel->tls, to, (int)room));
    ssize_t count = recv(channel->socket, to, room, 0);
    if (count == 0)
        fail("the proxy closed a connection");
    if (count < 0 && errno != EAGAIN)
        fail_system("cannot receive from the proxy");
    return count < 0 ? 0 : (size_t)count;
}
