#include "driver/handshake.h"

#include "driver/patience.h"
#include "support/fail.h"

#include <openssl/evp.h>
#include <openssl/sha.h>
#include <stdio.h>
#include <stdlib.h>

#define REQUEST_START "GET /link/"
#define UPGRADE_FIELDS "Connection: Upgrade\r\nUpgrade: websocket\r\n"
#define DEFLATE_FIELD "Sec-WebSocket-Extensions: permessage-deflate"

enum { HEAD_MAX = 4096, KEY_LENGTH = 24, ACCEPT_LENGTH = 28, FULL_WINDOW_BITS = 15 };

/* No peer sends a frame before the handshake is over, so nothing follows a head. */
static void await_head(struct channel *channel, char head[HEAD_MAX]) {
    struct patience patience = {.awaited = "a handshake"};
    size_t length = 0;
    do {
        if (length == HEAD_MAX - 1)
            fail("a handshake is longer than %d bytes", HEAD_MAX);
        size_t count = channel_read(channel, (uint8_t *)head + length, HEAD_MAX - 1 - length);
        if (count == 0)
            patience_spend(&patience);
        length += count;
        head[length] = '\0';
    } while (!strstr(head, "\r\n\r\n"));
}

/* What follows `marker` in `head`, or NULL. */
static const char *after(const char *head, const char *marker) {
    const char *found = strcasestr(head, marker);
    return found ? found + strlen(marker) : NULL;
}

/* RFC 6455 4.2.2. */
static void derive_accept(const char *request, char accept[ACCEPT_LENGTH + 1]) {
    const char *key = after(request, "\nSec-WebSocket-Key: ");
    if (!key)
        fail("a request reached the server without a key");
    char salted[2 * SHA_DIGEST_LENGTH + KEY_LENGTH];
    snprintf(salted, sizeof salted, "%.*s258EAFA5-E914-47DA-95CA-C5AB0DC85B11", KEY_LENGTH, key);
    uint8_t digest[SHA_DIGEST_LENGTH];
    SHA1((const uint8_t *)salted, strlen(salted), digest);
    EVP_EncodeBlock((uint8_t *)accept, digest, sizeof digest);
}

void handshake_request(struct channel *client, size_t number, bool offer_deflate) {
    buffer_print(&client->queue,
                 REQUEST_START "%zu HTTP/1.1\r\nHost: 127.0.0.1\r\n" UPGRADE_FIELDS
                               "Sec-WebSocket-Version: 13\r\n"
                               "Sec-WebSocket-Key: d3NwcmVzcyBiZW5jaGVycw==\r\n%s\r\n",
                 number, offer_deflate ? DEFLATE_FIELD "; client_max_window_bits\r\n" : "");
    channel_flush_all(client);
}

size_t handshake_answer(struct channel *server, bool accept_deflate, struct terms *terms) {
    char request[HEAD_MAX];
    await_head(server, request);
    const char *number = after(request, REQUEST_START);
    if (!number)
        fail("a request reached the server with another path");
    char accept[ACCEPT_LENGTH + 1];
    derive_accept(request, accept);
    *terms = (struct terms){.deflate = accept_deflate && after(request, DEFLATE_FIELD),
                            .takeover = true,
                            .window_bits = FULL_WINDOW_BITS};
    buffer_print(&server->queue,
                 "HTTP/1.1 101 Switching Protocols\r\n" UPGRADE_FIELDS
                 "Sec-WebSocket-Accept: %s\r\n%s\r\n",
                 accept, terms->deflate ? DEFLATE_FIELD "\r\n" : "");
    channel_flush_all(server);
    return strtoul(number, NULL, 10);
}

struct terms handshake_finish(struct channel *client) {
    char answer[HEAD_MAX];
    await_head(client, answer);
    if (!bytes_start_with(bytes_of(answer), "HTTP/1.1 101"))
        fail("the proxy answered: %.*s", (int)strcspn(answer, "\r"), answer);
    const char *bits = after(answer, "client_max_window_bits=");
    return (struct terms){.deflate = after(answer, DEFLATE_FIELD) != NULL,
                          .takeover = !after(answer, "client_no_context_takeover"),
                          .window_bits = bits ? (int)strtol(bits, NULL, 10) : FULL_WINDOW_BITS};
}
