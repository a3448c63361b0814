#include "commands/probe/command_line.h"

#include "commands/shell_word.h"

/* Where the proxy listens unless told otherwise. A server on this machine may well be there. */
enum { USUAL_PORT = 8080 };

void append_origin(const struct upstream *server, struct buffer *out) {
    if (server->place.kind == PLACE_NONE)
        buffer_append_text(out, "ws://HOST:PORT");
    else if (server->place.kind == PLACE_UNIX)
        buffer_append_text(out, server->place.text);
    else
        buffer_print(out, "%s://%s", server->tls ? "wss" : "ws", server->authority);
}

void command_line_write(const char *flags, const struct upstream *server,
                        const struct settings *settings, struct buffer *out) {
    buffer_print(out, "wspress%s%s", *flags ? " " : "", flags);
    if (server->place.port == USUAL_PORT)
        buffer_print(out, " --listen %d", USUAL_PORT + 1);
    if (server->tls && !settings->upstream_verify) {
        buffer_append_text(out, " --upstream-verify off");
    } else if (server->tls && settings->upstream_ca) {
        buffer_append_text(out, " --upstream-ca");
        append_shell_word(bytes_of(settings->upstream_ca), out);
    }
    struct buffer origin = {0};
    append_origin(server, &origin);
    append_shell_word(buffer_bytes(&origin), out);
    out->failed |= origin.failed;
    buffer_release(&origin);
}
