/* libwebsockets. It serves one connection, and queues its answers until it may write. */
#include <libwebsockets.h>

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

enum { FRAGMENT_SIZE = 1000 };

struct message {
    STAILQ_ENTRY(message) link;
    unsigned char *room; /* LWS_PRE bytes for the library, then the content */
    size_t length;
    size_t sent;
    bool binary;
    bool written;
};

struct echo {
    struct message *arriving;
    STAILQ_HEAD(, message) queue;
    bool serves;
    bool ended;
};

static void *checked(void *pointer) {
    if (!pointer)
        abort();
    return pointer;
}

static void receive(struct echo *echo, struct lws *socket, const void *data, size_t length) {
    if (!echo->arriving) {
        echo->arriving = checked(calloc(1, sizeof *echo->arriving));
        echo->arriving->binary = lws_frame_is_binary(socket);
    }
    struct message *message = echo->arriving;
    message->room = checked(realloc(message->room, LWS_PRE + message->length + length));
    if (length > 0)
        memcpy(message->room + LWS_PRE + message->length, data, length);
    message->length += length;
    if (lws_is_final_fragment(socket)) {
        STAILQ_INSERT_TAIL(&echo->queue, message, link);
        echo->arriving = NULL;
        lws_callback_on_writable(socket);
    }
}

static bool starts_with(const struct message *message, const char *word) {
    return !message->binary && message->length >= strlen(word) &&
           memcmp(message->room + LWS_PRE, word, strlen(word)) == 0;
}

static int write_piece(const struct echo *echo, struct lws *socket, struct message *message) {
    unsigned char *start = message->room + LWS_PRE + message->sent;
    size_t length = message->length - message->sent;
    if (starts_with(message, "ping")) {
        message->sent = message->length;
        /* The server reports no empty pong. The client, once it compresses, hangs on any other. */
        return lws_write(socket, start, echo->serves ? length : 0, LWS_WRITE_PING);
    }
    bool first = message->sent == 0;
    if (length > FRAGMENT_SIZE && (!first || starts_with(message, "split")))
        length = FRAGMENT_SIZE;
    message->sent += length;
    int kind = message->binary ? LWS_WRITE_BINARY : LWS_WRITE_TEXT;
    return lws_write(socket, start, length,
                     lws_write_ws_flags(kind, first, message->sent == message->length));
}

/* The library may still be compressing a message after lws_write, so it is freed a turn later. */
static int answer(struct echo *echo, struct lws *socket) {
    struct message *message = STAILQ_FIRST(&echo->queue);
    if (!message)
        return 0;
    if (message->written) {
        STAILQ_REMOVE_HEAD(&echo->queue, link);
        free(message->room);
        free(message);
    } else if (starts_with(message, "close")) {
        lws_close_reason(socket, 4001, (unsigned char *)"adieu", strlen("adieu"));
        return -1;
    } else if (write_piece(echo, socket, message) < 0) {
        return -1;
    } else {
        message->written = message->sent == message->length;
    }
    lws_callback_on_writable(socket);
    return 0;
}

static int on_event(struct lws *socket, enum lws_callback_reasons reason, void *user, void *in,
                    size_t length) {
    struct echo *echo = lws_context_user(lws_get_context(socket));
    const unsigned char *data = in;
    switch (reason) {
    case LWS_CALLBACK_RECEIVE:
    case LWS_CALLBACK_CLIENT_RECEIVE:
        receive(echo, socket, data, length);
        return 0;
    case LWS_CALLBACK_SERVER_WRITEABLE:
    case LWS_CALLBACK_CLIENT_WRITEABLE:
        return answer(echo, socket);
    case LWS_CALLBACK_RECEIVE_PONG:
    case LWS_CALLBACK_CLIENT_RECEIVE_PONG:
        printf("pong %.*s\n", (int)length, data);
        return 0;
    case LWS_CALLBACK_WS_PEER_INITIATED_CLOSE:
        printf("closed %d %.*s\n", data[0] << 8 | data[1], (int)length - 2, data + 2);
        return 0;
    case LWS_CALLBACK_CLOSED:
    case LWS_CALLBACK_CLIENT_CLOSED:
    case LWS_CALLBACK_CLIENT_CONNECTION_ERROR:
        echo->ended = true;
        return 0;
    default:
        return lws_callback_http_dummy(socket, reason, user, in, length);
    }
}

static const char *offer_for(const char *setting) {
    if (strcmp(setting, "narrow") == 0)
        return "permessage-deflate; server_max_window_bits=9; client_max_window_bits=9";
    if (strcmp(setting, "forgetful") == 0)
        return "permessage-deflate; server_no_context_takeover; client_no_context_takeover";
    return "permessage-deflate; client_max_window_bits";
}

static void connect_to(struct lws_context *context, const char *url) {
    checked(lws_client_connect_via_info(&(struct lws_client_connect_info){
        .context = context,
        .address = "127.0.0.1",
        .host = "127.0.0.1",
        .port = (int)strtol(strrchr(url, ':') + 1, NULL, 10),
        .path = "/",
        .protocol = "echo",
    }));
}

int main(int count, char **arguments) {
    struct echo echo = {.queue = STAILQ_HEAD_INITIALIZER(echo.queue), .serves = count == 3};
    const struct lws_protocols protocols[] = {{.name = "echo", .callback = on_event}, {0}};
    const struct lws_extension extensions[] = {
        {"permessage-deflate", lws_extension_callback_pm_deflate, offer_for(arguments[2])}, {0}};

    setlinebuf(stdout);
    lws_set_log_level(LLL_ERR | LLL_WARN, NULL);
    struct lws_context *context = checked(lws_create_context(&(struct lws_context_creation_info){
        .port = echo.serves ? 0 : CONTEXT_PORT_NO_LISTEN,
        .iface = "127.0.0.1",
        .options = LWS_SERVER_OPTION_DISABLE_IPV6 | LWS_SERVER_OPTION_VALIDATE_UTF8,
        .protocols = protocols,
        .extensions = strcmp(arguments[2], "off") == 0 ? NULL : extensions,
        .user = &echo,
    }));
    if (echo.serves)
        printf("listening on 127.0.0.1:%d\n",
               lws_get_vhost_listen_port(lws_get_vhost_by_name(context, "default")));
    else
        connect_to(context, arguments[3]);
    while (!echo.ended && lws_service(context, 0) >= 0)
        continue;
    lws_context_destroy(context);
}
