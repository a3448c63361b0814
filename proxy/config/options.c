#include "config/options.h"

#include "config/spelling.h"
#include "config/value.h"

#define FIELD(kind, member)                                            \
    .type = &kind##_type, .offset = offsetof(struct settings, member), \
    .size = sizeof(((struct settings *)NULL)->member)

#define KIB UINT64_C(1024)
#define MIB (1024 * KIB)
#define GIB (1024 * MIB)
#define HOUR UINT64_C(3600000)

/* The upper limits are there to catch a slip of unit, and to keep sums far from overflow. */
#define TIME_MOST (720 * HOUR)
#define MESSAGE_MOST (1024 * GIB)

/* clang-format off */
const struct option options[] = {
    {"listen", SCOPE_LISTENER, GROUP_BASICS, FIELD(listen, listen),
     .initial = "127.0.0.1:8080",
     .help = "Where to accept clients: `HOST:PORT`, `[V6]:PORT`, `:PORT` for every address, "
             "`PORT` for 127.0.0.1, or `unix:PATH`. Port 0 picks a free one."},
    {"upstream", SCOPE_ROUTE, GROUP_BASICS, FIELD(upstream, upstream),
     .help = "The server: a `ws://`, `wss://`, `http://` or `https://` URL, `HOST:PORT`, "
             "`unix:PATH`, or `original` for traffic that the firewall redirected."},
    {"mode", SCOPE_ROUTE, GROUP_BASICS, FIELD(choice, policy.mode),
     .initial = "add", .choices = "add|strip|recompress|plain|pass",
     .help = "Which legs are compressed: the client's (`add`), the server's (`strip`), both "
             "(`recompress`) or neither (`plain`). `pass` leaves it to the two ends."},

    {"level", SCOPE_ROUTE, GROUP_COMPRESSION, FIELD(number, tuning.level),
     .initial = "fast", .unset = "fast", .least = 1, .most = 9,
     .help = "`fast` is the built-in encoder for small messages; a number is a level of zlib. "
             "For `brotli` a number is the quality, up to 6, and `fast` is 5."},
    {"min-size", SCOPE_ROUTE, GROUP_COMPRESSION, FIELD(size, tuning.min_size),
     .initial = "0", .most = MESSAGE_MOST,
     .help = "Smaller messages go uncompressed."},
    {"always-compress", SCOPE_ROUTE, GROUP_COMPRESSION, FIELD(switch, tuning.always_compress),
     .initial = "off",
     .help = "With permessage-deflate, compress even a message that grows by it."},
    {"window-bits", SCOPE_ROUTE, GROUP_COMPRESSION, FIELD(number, policy.window_bits),
     .initial = "15", .least = WINDOW_BITS_MIN, .most = WINDOW_BITS_MAX,
     .help = "The largest window to negotiate, as a power of two. Many peers fail on 8."},
    {"context-takeover", SCOPE_ROUTE, GROUP_COMPRESSION, FIELD(switch, policy.context_takeover),
     .initial = "on",
     .help = "Let a message refer to the ones before it."},
    {"client-codecs", SCOPE_ROUTE, GROUP_COMPRESSION, FIELD(codecs, policy.client_codecs),
     .initial = "all",
     .help = "The codecs accepted from clients, whose order of preference decides."},
    {"upstream-codecs", SCOPE_ROUTE, GROUP_COMPRESSION, FIELD(codecs, policy.upstream_codecs),
     .initial = "deflate",
     .help = "The codecs offered to the server, the preferred one first: `deflate`, "
             "`deflate-frame`, `brotli`, `shared-brotli`. The last brings `deflate` as a fallback."},
    {"dictionary", SCOPE_ROUTE, GROUP_COMPRESSION, FIELD(paths, dictionary),
     .initial = "none", .unset = "none",
     .help = "The dictionary file for `shared-brotli`, raw or serialized. Of several, a connection "
             "uses the first of its client's that its server has too."},
    {"shared-window-bits", SCOPE_ROUTE, GROUP_COMPRESSION, FIELD(number, policy.shared_window_bits),
     .initial = "auto", .unset = "auto", .least = SHARED_BROTLI_BITS_MIN,
     .most = SHARED_BROTLI_BITS_MAX,
     .help = "The largest window for `shared-brotli`. `auto` is 16, or follows a `window-bits` "
             "below 15."},
    {"idle-release", SCOPE_ROUTE, GROUP_COMPRESSION, FIELD(time, idle_release),
     .initial = "30s", .unset = "off", .most = TIME_MOST,
     .help = "A connection this quiet gives its compression memory back."},

    {"check-utf8", SCOPE_ROUTE, GROUP_LIMITS, FIELD(switch, tuning.check_utf8),
     .initial = "on",
     .help = "Close with 1007 when a text message is not valid UTF-8."},
    {"max-message", SCOPE_ROUTE, GROUP_LIMITS, FIELD(size, tuning.max_message),
     .initial = "64m", .least = 1, .most = MESSAGE_MOST,
     .help = "The most that one message may inflate to; past it, close with 1009."},
    {"max-buffer", SCOPE_ROUTE, GROUP_LIMITS, FIELD(size, tuning.max_buffer),
     .initial = "1m", .least = 1, .most = GIB,
     .help = "The most of one message that is held back. A larger one streams as fragments."},
    {"max-head", SCOPE_LISTENER, GROUP_LIMITS, FIELD(size, max_head),
     .initial = "64k", .least = 128, .most = 16 * MIB,
     .help = "The largest HTTP head. A request with a larger one gets 431."},
    {"max-connections", SCOPE_PROCESS, GROUP_LIMITS, FIELD(number, max_connections),
     .initial = "auto", .unset = "auto", .least = 1, .most = 100000000,
     .help = "The most clients at a time. `auto` follows the process's limits."},
    {"max-connections-per-address", SCOPE_LISTENER, GROUP_LIMITS,
     FIELD(number, max_connections_per_address),
     .initial = "off", .unset = "off", .least = 1, .most = 100000000,
     .help = "The most connections from one client address. Further ones get 429."},
    {"ipv6-prefix-bits", SCOPE_LISTENER, GROUP_LIMITS, FIELD(number, ipv6_prefix_bits),
     .initial = "64", .least = 32, .most = 128,
     .help = "IPv6 addresses that share this many leading bits count as one client address."},
    {"memory-limit", SCOPE_PROCESS, GROUP_LIMITS, FIELD(size, memory_limit),
     .initial = "auto", .unset = "auto", .least = 64 * KIB, .most = 1024 * MESSAGE_MOST,
     .help = "The most that connections may hold. Near it new ones go uncompressed, and at it they "
             "get 503. `auto` is three quarters of what the process may use."},

    {"handshake-timeout", SCOPE_LISTENER, GROUP_TIMEOUTS, FIELD(time, handshake_timeout),
     .initial = "10s", .least = 1, .most = TIME_MOST,
     .help = "How long the opening handshake may take."},
    {"connect-timeout", SCOPE_ROUTE, GROUP_TIMEOUTS, FIELD(time, connect_timeout),
     .initial = "10s", .least = 1, .most = TIME_MOST,
     .help = "How long reaching the server may take; past it, answer 504."},
    {"idle-timeout", SCOPE_ROUTE, GROUP_TIMEOUTS, FIELD(time, idle_timeout),
     .initial = "off", .unset = "off", .most = TIME_MOST,
     .help = "Close a connection that has been quiet for this long."},
    {"ping-interval", SCOPE_ROUTE, GROUP_TIMEOUTS, FIELD(time, ping_interval),
     .initial = "off", .unset = "off", .most = TIME_MOST,
     .help = "Send keepalive pings this often. Their pongs go no further."},
    {"close-timeout", SCOPE_ROUTE, GROUP_TIMEOUTS, FIELD(time, close_timeout),
     .initial = "5s", .least = 1, .most = TIME_MOST,
     .help = "How long to wait for a peer to finish closing."},
    {"drain-timeout", SCOPE_PROCESS, GROUP_TIMEOUTS, FIELD(time, drain_timeout),
     .initial = "5s", .most = TIME_MOST,
     .help = "On shutdown, spread the closing of connections over this time."},

    {"tls-cert", SCOPE_LISTENER, GROUP_CLIENT_TLS, FIELD(paths, tls_cert),
     .initial = "none", .unset = "none",
     .help = "Serve TLS with these PEM certificate chains. SNI chooses among several."},
    {"tls-key", SCOPE_LISTENER, GROUP_CLIENT_TLS, FIELD(paths, tls_key),
     .initial = "none", .unset = "none",
     .help = "The certificates' keys, in the same order, unless their own files hold them."},
    {"tls-client-ca", SCOPE_LISTENER, GROUP_CLIENT_TLS, FIELD(path, tls_client_ca),
     .initial = "none", .unset = "none",
     .help = "Ask clients for a certificate, and verify it with the CAs in this file."},
    {"tls-client-auth", SCOPE_LISTENER, GROUP_CLIENT_TLS, FIELD(choice, tls_client_auth),
     .initial = "required", .choices = "required|optional",
     .help = "With `tls-client-ca`, whether a client must show a certificate."},

    {"upstream-ca", SCOPE_ROUTE, GROUP_UPSTREAM_TLS, FIELD(path, upstream_ca),
     .initial = "system", .unset = "system",
     .help = "The CAs that the server's certificate is verified with."},
    {"upstream-verify", SCOPE_ROUTE, GROUP_UPSTREAM_TLS, FIELD(switch, upstream_verify),
     .initial = "on",
     .help = "Verify the server's certificate chain and name."},
    {"upstream-name", SCOPE_ROUTE, GROUP_UPSTREAM_TLS, FIELD(server_name, upstream_name),
     .initial = "auto", .unset = "auto",
     .help = "The name for SNI and verification. `auto` is the URL's host."},
    {"upstream-cert", SCOPE_ROUTE, GROUP_UPSTREAM_TLS, FIELD(path, upstream_cert),
     .initial = "none", .unset = "none",
     .help = "A client certificate chain to show to the server."},
    {"upstream-key", SCOPE_ROUTE, GROUP_UPSTREAM_TLS, FIELD(path, upstream_key),
     .initial = "none", .unset = "none",
     .help = "That certificate's key, unless its own file holds it."},

    {"host", SCOPE_ROUTE, GROUP_FORWARDING, FIELD(host, host),
     .initial = "auto",
     .help = "The Host header that the server gets: the `client`'s, the `upstream`'s own, or the "
             "name given here. `auto` is `client`, but `upstream` over TLS."},
    {"forwarded-headers", SCOPE_ROUTE, GROUP_FORWARDING, FIELD(switch, forwarded_headers),
     .initial = "on",
     .help = "Send X-Forwarded-For, X-Forwarded-Proto and X-Forwarded-Host."},
    {"trusted-proxies", SCOPE_LISTENER, GROUP_FORWARDING, FIELD(trust, trusted_proxies),
     .initial = "none", .unset = "none",
     .help = "The peers whose forwarding headers are believed: addresses, CIDR ranges, and `unix` "
             "for those on a Unix socket."},
    {"proxy-protocol", SCOPE_LISTENER, GROUP_FORWARDING, FIELD(switch, proxy_protocol),
     .initial = "off",
     .help = "Connections start with a PROXY header of version 1 or 2."},
    {"upstream-proxy-protocol", SCOPE_ROUTE, GROUP_FORWARDING,
     FIELD(choice, upstream_proxy_protocol),
     .initial = "off", .choices = "off|v1|v2",
     .help = "Send the server a PROXY header of this version."},

    {"admin", SCOPE_PROCESS, GROUP_OBSERVING, FIELD(listen, admin),
     .initial = "off", .unset = "off",
     .help = "Where to serve the live page, `/metrics`, `/healthz` and `/readyz`; written like "
             "`listen`."},
    {"admin-token", SCOPE_PROCESS, GROUP_OBSERVING, FIELD(token, admin_token),
     .initial = "none", .unset = "none",
     .help = "The secret that the live page asks for. Beyond loopback, there is no page without "
             "one. Keep it in the file or the environment: other users can see flags."},
    {"inspect", SCOPE_ROUTE, GROUP_OBSERVING, FIELD(switch, inspect),
     .initial = "off",
     .help = "Let the live page show handshakes and the contents of messages."},
    {"log-level", SCOPE_PROCESS, GROUP_OBSERVING, FIELD(choice, log_level),
     .initial = "info", .choices = "error|warn|info",
     .help = "The least that is worth a line in the log."},
    {"log-format", SCOPE_PROCESS, GROUP_OBSERVING, FIELD(choice, log_format),
     .initial = "text", .choices = "text|json",
     .help = "The form of the log's lines."},
    {"log-file", SCOPE_PROCESS, GROUP_OBSERVING, FIELD(destination, log_file),
     .initial = "stderr", .unset = "stderr",
     .help = "The file that the log is appended to, or `-` for standard output. SIGUSR1 reopens "
             "it."},
    {"show-credentials", SCOPE_ROUTE, GROUP_OBSERVING, FIELD(switch, show_credentials),
     .initial = "off",
     .help = "Leave `Authorization` and cookies in recordings and on the live page."},

    {"record", SCOPE_PROCESS, GROUP_RECORDING, FIELD(destination, record.path),
     .initial = "off", .unset = "off",
     .help = "Record decoded traffic to this file, or to standard output with `-`. `.jsonl`, "
             "`.har` or `.pcapng` picks the format. A name that is taken gets a number."},
    {"record-format", SCOPE_PROCESS, GROUP_RECORDING, FIELD(choice, record.format),
     .initial = "auto", .choices = "auto|jsonl|har|pcapng|text",
     .help = "The format, whatever the file's name. `text` is for reading in a terminal."},
    {"record-routes", SCOPE_PROCESS, GROUP_RECORDING, FIELD(route_names, record.routes),
     .initial = "*",
     .help = "The routes whose connections are recorded."},
    {"record-from", SCOPE_PROCESS, GROUP_RECORDING, FIELD(choice, record.from),
     .initial = "both", .choices = "both|client|upstream",
     .help = "Whose messages are recorded."},
    {"record-types", SCOPE_PROCESS, GROUP_RECORDING, FIELD(choices, record.types),
     .initial = "all", .choices = "text|binary|ping|pong|close",
     .help = "Which of these are recorded: a list, or `all`."},
    {"record-content", SCOPE_PROCESS, GROUP_RECORDING, FIELD(size, record.content),
     .initial = "1m", .most = 256 * MIB,
     .help = "The most that is kept of one message. With 0, only times and sizes are."},
    {"record-rotate", SCOPE_PROCESS, GROUP_RECORDING, FIELD(size, record.rotate),
     .initial = "off", .unset = "off", .most = MESSAGE_MOST,
     .help = "Go on in the next numbered file once one has this size."},
    {"record-queue", SCOPE_PROCESS, GROUP_RECORDING, FIELD(size, record.queue),
     .initial = "32m", .least = 4 * KIB, .most = GIB,
     .help = "How much may wait for the disk. Past it, messages are left out and the gap is "
             "marked."},
    {"tls-keylog", SCOPE_PROCESS, GROUP_RECORDING, FIELD(path, tls_keylog),
     .initial = "off", .unset = "off",
     .help = "Append the TLS secrets of both legs to this file, as `SSLKEYLOGFILE` would. "
             "Whoever reads it can decrypt the traffic."},

    {"workers", SCOPE_PROCESS, GROUP_PROCESS, FIELD(number, workers),
     .initial = "auto", .unset = "auto", .least = 1, .most = 1024,
     .help = "Worker threads. `auto` is the CPUs that affinity and the cgroup quota allow."},
    {"resolver", SCOPE_PROCESS, GROUP_PROCESS, FIELD(resolver, resolver),
     .initial = "system", .unset = "system",
     .help = "The name server that is asked for upstream names."},
    {"user", SCOPE_PROCESS, GROUP_PROCESS, FIELD(user, user),
     .initial = "none", .unset = "none",
     .help = "Run as this user once the ports are open."},
    {"pid-file", SCOPE_PROCESS, GROUP_PROCESS, FIELD(path, pid_file),
     .initial = "none", .unset = "none",
     .help = "Write the process ID to this file."},
    {"takeover", SCOPE_PROCESS, GROUP_PROCESS, FIELD(switch, takeover),
     .initial = "off",
     .help = "Take the listening ports over from a running wspress, which then drains."},

    {"match-host", SCOPE_MATCH, GROUP_MATCHING, FIELD(host_patterns, match.hosts),
     .initial = "*",
     .help = "The hosts that the route takes. `*.example.com` is every name below example.com."},
    {"match-path", SCOPE_MATCH, GROUP_MATCHING, FIELD(path_prefix, match.path),
     .initial = "/",
     .help = "What the request's path starts with."},
    {"match-listener", SCOPE_MATCH, GROUP_MATCHING, FIELD(names, match.listeners),
     .initial = "*",
     .help = "The listeners whose requests the route takes."},

    {0},
};
/* clang-format on */

const struct option *option_find(struct bytes name) {
    for (const struct option *option = options; option->name; option++)
        if (spelt_like(name, option->name))
            return option;
    return NULL;
}

const char *option_placeholder(const struct option *option) {
    return option->choices ? option->choices : option->type->placeholder;
}

const char *group_title(enum group group) {
    static const char *const titles[GROUP_COUNT] = {
        [GROUP_BASICS] = "Basics",
        [GROUP_COMPRESSION] = "Compression",
        [GROUP_LIMITS] = "Limits",
        [GROUP_TIMEOUTS] = "Timeouts",
        [GROUP_CLIENT_TLS] = "TLS toward clients",
        [GROUP_UPSTREAM_TLS] = "TLS toward the server",
        [GROUP_FORWARDING] = "Forwarding",
        [GROUP_OBSERVING] = "Logs and metrics",
        [GROUP_RECORDING] = "Recording",
        [GROUP_PROCESS] = "The process",
        [GROUP_MATCHING] = "Matching",
    };
    return titles[group];
}
