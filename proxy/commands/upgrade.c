#include "commands/upgrade.h"

#include "config/scan.h"
#include "config/spelling.h"
#include "handshake/permessage_brotli.h"
#include "handshake/permessage_deflate.h"

#include <openssl/evp.h>
#include <openssl/rand.h>

enum {
    NONCE_SIZE = 16,
    KEY_SIZE = sizeof "dGhlIHNhbXBsZSBub25jZQ==",
    REASON_SHOWN_MAX = 60, /* the longest standard reason phrase has half as many letters */
};

static const struct policy browser = {.window_bits = WINDOW_BITS_MAX, .context_takeover = true};

static void append_offer(const struct upgrade_request *request, struct buffer *out) {
    struct buffer offer = {0};
    if (request->offers_brotli)
        permessage_brotli_offer(&browser, &offer);
    else
        buffer_append_text(&offer, PERMESSAGE_DEFLATE "; client_max_window_bits");
    buffer_append(out, buffer_bytes(&offer));
    out->failed |= offer.failed;
    buffer_release(&offer);
}

bool upgrade_write_request(struct upgrade *upgrade, const struct upgrade_request *request,
                           struct buffer *out) {
    uint8_t nonce[NONCE_SIZE];
    char key[KEY_SIZE];
    if (RAND_bytes(nonce, sizeof nonce) != 1)
        return false;
    EVP_EncodeBlock((uint8_t *)key, nonce, sizeof nonce);
    buffer_print(out,
                 "GET %s HTTP/1.1\r\n"
                 "Host: %s\r\n"
                 "Connection: Upgrade\r\n"
                 "Upgrade: websocket\r\n"
                 "Sec-WebSocket-Version: 13\r\n"
                 "Sec-WebSocket-Key: %s\r\n"
                 "Sec-WebSocket-Extensions: ",
                 request->target, request->host, key);
    append_offer(request, out);
    buffer_append_text(out, "\r\n");
    upgrade->offers_brotli = request->offers_brotli;
    upgrade->subprotocols = request->subprotocols;
    if (request->subprotocols.length > 0)
        buffer_print(out, "Sec-WebSocket-Protocol: %.*s\r\n", (int)request->subprotocols.length,
                     (const char *)request->subprotocols.data);
    buffer_append(out, request->fields);
    buffer_append_text(out, "\r\n");
    return !out->failed && endpoint_accept_value(bytes_of(key), upgrade->accept_value);
}

static bool fail(struct buffer *fault, const char *cause, struct bytes evidence) {
    buffer_append_text(fault, cause);
    if (evidence.length > 0) {
        buffer_append_text(fault, ": ");
        append_quoted(fault, evidence);
    }
    return false;
}

/* Returns the status, or 0 if this is no status line, and leaves the reason phrase. */
static unsigned take_status(struct bytes *line) {
    uint64_t status = 0;
    bool valid = bytes_start_with(bytes_take_until(line, ' '), "HTTP/1.") &&
                 parse_whole_number(bytes_take_until(line, ' '), 999, &status) && status >= 100;
    return valid ? (unsigned)status : 0;
}

static bool check_status(const struct head *response, struct buffer *fault) {
    struct bytes reason = head_start_line(response);
    unsigned status = take_status(&reason);
    if (status == 101)
        return true;
    if (status == 0)
        return fail(fault, "the answer is not HTTP/1.1", head_start_line(response));
    buffer_print(fault, "the handshake was refused with HTTP %u%s", status,
                 reason.length > 0 ? " " : "");
    append_escaped(fault, bytes_take(&reason, REASON_SHOWN_MAX));
    struct bytes location = head_value(response, "Location");
    if (location.length > 0)
        fail(fault, ", which points to", take_before_any(&location, "?#"));
    return false;
}

static bool check_switch(const struct upgrade *upgrade, struct buffer *fault) {
    const struct head *response = &upgrade->response;
    if (!head_has_token(response, "Upgrade", "websocket") ||
        !head_has_token(response, "Connection", "upgrade"))
        return fail(fault, "the HTTP 101 lacks Upgrade: websocket or Connection: Upgrade",
                    BYTES(""));
    return bytes_equal(head_value(response, "Sec-WebSocket-Accept"), upgrade->accept_value) ||
           fail(fault, "the HTTP 101 has the wrong Sec-WebSocket-Accept", BYTES(""));
}

static bool check_subprotocol(const struct upgrade *upgrade, struct buffer *fault) {
    struct bytes chosen = head_value(&upgrade->response, "Sec-WebSocket-Protocol");
    for (struct bytes rest = upgrade->subprotocols, offered; take_word(&rest, &offered);) {
        if (bytes_same(offered, chosen))
            return true;
    }
    return chosen.length == 0 ||
           fail(fault, "the server chose a subprotocol that was not offered", chosen);
}

static bool confirm(const struct upgrade *upgrade, struct extension answer,
                    struct agreement *agreement) {
    if (upgrade->offers_brotli)
        return bytes_match(answer.name, PERMESSAGE_BROTLI) &&
               permessage_brotli_confirm(&browser, answer, agreement);
    return bytes_match(answer.name, PERMESSAGE_DEFLATE) &&
           permessage_deflate_confirm(&browser, answer, agreement);
}

static bool read_extensions(struct upgrade *upgrade, struct buffer *fault) {
    struct extension_walk walk = extensions_of(&upgrade->response);
    for (struct extension answer; extension_next(&walk, &answer);) {
        struct agreement agreement;
        if (upgrade->terms.kind != CODEC_NONE || !confirm(upgrade, answer, &agreement))
            return fail(fault, "the server's extension does not fit the offer", answer.text);
        upgrade->terms = agreement.receive;
    }
    return true;
}

static bool is_interim(const struct head *response) {
    struct bytes line = head_start_line(response);
    unsigned status = take_status(&line);
    return status / 100 == 1 && status != 101;
}

/* Another protocol's greeting may never come to an empty line. */
static bool may_be_http(const struct head *response) {
    struct bytes text = buffer_bytes(&response->text);
    return text.length < strlen("HTTP/") || bytes_start_with(text, "HTTP/");
}

enum upgrade_progress upgrade_read_response(struct upgrade *upgrade, struct bytes *in,
                                            struct buffer *fault) {
    struct head *response = &upgrade->response;
    enum head_progress progress;
    while ((progress = head_gather(response, in, ENDPOINT_HEAD_MAX)) == HEAD_COMPLETE &&
           is_interim(response))
        head_release(response);
    if (progress == HEAD_PARTIAL && may_be_http(response))
        return UPGRADE_PARTIAL;
    if (progress == HEAD_TOO_LARGE || progress == HEAD_NO_MEMORY) {
        fail(fault, "the response's head is too large", BYTES(""));
        return UPGRADE_FAILED;
    }
    bool accepted = check_status(response, fault) && check_switch(upgrade, fault) &&
                    check_subprotocol(upgrade, fault) && read_extensions(upgrade, fault);
    return accepted ? UPGRADE_DONE : UPGRADE_FAILED;
}

void upgrade_release(struct upgrade *upgrade) {
    head_release(&upgrade->response);
}
