/* Addresses, URLs and host names. */
#include "config/value.h"

#include <ctype.h>

enum { NO_PORT = -1, DNS_PORT = 53, HTTP_PORT = 80, HTTPS_PORT = 443 };

/* Takes an IP address or a name, and leaves ":PORT" or whatever else follows. */
static bool take_host(struct arena *arena, struct bytes *text, struct place *place) {
    bool bracketed = bytes_contain(*text, "]") && take_prefix(text, "[");
    struct bytes rest = *text;
    struct bytes host = bytes_take_until(&rest, bracketed ? ']' : ':');
    bytes_take(text, host.length + bracketed);
    if (ip_address_parse(host, &place->ip)) {
        char spelling[IP_TEXT_SIZE];
        place->kind = PLACE_IP;
        place->host = arena_copy(arena, bytes_of(ip_address_host(&place->ip, spelling)));
        return place->host && bracketed == (place->ip.any.sa_family == AF_INET6);
    }
    place->kind = PLACE_NAME;
    place->host = arena_copy_lower_case(arena, host);
    return place->host && !bracketed && is_host_name(host);
}

/* The host as a URL has it. */
static const char *url_host(struct arena *arena, const struct place *place) {
    return place->ip.any.sa_family == AF_INET6 ? arena_print(arena, "[%s]", place->host)
                                               : place->host;
}

/* Completes a place that has its host. `text` is ":PORT", or empty for `default_port`. */
static bool parse_port(struct arena *arena, struct bytes text, int default_port,
                       struct place *place) {
    uint64_t port = (uint64_t)default_port;
    if ((text.length > 0 || default_port == NO_PORT) &&
        !(take_prefix(&text, ":") && parse_whole_number(text, UINT16_MAX, &port)))
        return false;
    place->port = (uint16_t)port;
    ip_address_set_port(&place->ip, place->port);
    const char *host = url_host(arena, place);
    place->text = host ? arena_print(arena, "%s:%u", host, (unsigned)place->port) : NULL;
    return place->text != NULL;
}

static bool parse_unix_place(struct parsing *parsing, struct bytes path, struct place *place) {
    /* unix:///run/x is how URLs and several other programs spell it. */
    if (bytes_start_with(path, "///"))
        bytes_take(&path, 2);
    place->kind = PLACE_UNIX;
    place->host = parse_path(parsing, path);
    if (!place->host)
        return false;
    size_t most = sizeof((struct sockaddr_un){0}).sun_path - 1;
    if (strlen(place->host) > most) {
        buffer_print(parsing->why, "expected a socket whose full path has at most %zu bytes", most);
        return false;
    }
    place->text = arena_print(parsing->arena, "unix:%s", place->host);
    return place->text != NULL;
}

static bool parse_listen(struct parsing *parsing, struct bytes text, void *field) {
    struct place *place = field;
    *place = (struct place){0};
    if (means_unset(parsing->option, text))
        return true;
    if (take_prefix(&text, "unix:"))
        return parse_unix_place(parsing, text, place);

    uint64_t bare_port;
    int default_port = NO_PORT;
    if (parse_whole_number(text, UINT16_MAX, &bare_port)) {
        default_port = (int)bare_port;
        text = BYTES("127.0.0.1");
    }
    bool everywhere = take_prefix(&text, "*") || bytes_start_with(text, ":");
    if (everywhere)
        *place = (struct place){.kind = PLACE_EVERYWHERE, .host = ""};
    return ((everywhere || take_host(parsing->arena, &text, place)) &&
            parse_port(parsing->arena, text, default_port, place)) ||
           refuse(parsing, "HOST:PORT, [V6]:PORT, :PORT, PORT or unix:PATH, with a port to 65535");
}

static void print_place(const struct option *option, const void *field, struct buffer *out) {
    const struct place *place = field;
    const char *text = place->kind == PLACE_NONE ? option->unset : place->text;
    buffer_append_text(out, text ? text : "");
}

const struct value_type listen_type = {"ADDRESS", sizeof(struct place), parse_listen, print_place};

static bool parse_resolver(struct parsing *parsing, struct bytes text, void *field) {
    struct place *place = field;
    *place = (struct place){0};
    if (means_unset(parsing->option, text))
        return true;
    union ip_address bare;
    char spelling[IP_TEXT_SIZE];
    if (ip_address_parse(text, &bare)) {
        ip_address_set_port(&bare, DNS_PORT);
        text = bytes_of(ip_address_text(&bare, spelling));
    }
    return (take_host(parsing->arena, &text, place) && place->kind == PLACE_IP &&
            parse_port(parsing->arena, text, DNS_PORT, place) && place->port > 0) ||
           refuse(parsing, "an IP address with an optional port, or system");
}

const struct value_type resolver_type = {"IP[:PORT]", sizeof(struct place), parse_resolver,
                                         print_place};

/* Returns the scheme's port, or NO_PORT if there is no scheme. */
static int take_scheme(struct bytes *text, bool *tls) {
    *tls = take_prefix(text, "wss://") || take_prefix(text, "https://");
    if (*tls)
        return HTTPS_PORT;
    return take_prefix(text, "ws://") || take_prefix(text, "http://") ? HTTP_PORT : NO_PORT;
}

static bool parse_url_path(struct parsing *parsing, struct bytes text, struct upstream *upstream) {
    if (text.length == 0 || bytes_equal(text, "/"))
        return true;
    for (size_t i = 0; i < text.length; i++)
        if (!isgraph(text.data[i]) || text.data[i] == '#')
            return refuse(parsing, "a URL in which spaces, # and non-ASCII letters are %-escaped");
    upstream->path = arena_print(parsing->arena, "%s%.*s", text.data[0] == '?' ? "/" : "",
                                 (int)text.length, (const char *)text.data);
    return upstream->path != NULL;
}

static bool parse_url(struct parsing *parsing, struct bytes text, struct upstream *upstream) {
    struct place *place = &upstream->place;
    int default_port = take_scheme(&text, &upstream->tls);
    struct bytes authority = take_before_any(&text, "/?#");
    if (bytes_contain(authority, "@"))
        return refuse(parsing, "a URL without credentials; clients send their own in a header");
    if (!take_host(parsing->arena, &authority, place) ||
        !parse_port(parsing->arena, authority, default_port, place) || place->port == 0)
        return refuse(parsing, "ws://HOST[:PORT][/PATH] (or wss, http, https), HOST:PORT, "
                               "unix:PATH or original, with a port from 1 to 65535");
    bool usual_port = place->port == (upstream->tls ? HTTPS_PORT : HTTP_PORT);
    upstream->authority = usual_port ? url_host(parsing->arena, place) : place->text;
    return upstream->authority && parse_url_path(parsing, text, upstream);
}

static bool parse_upstream(struct parsing *parsing, struct bytes text, void *field) {
    struct upstream *upstream = field;
    *upstream = (struct upstream){.authority = "", .path = ""};
    if (bytes_match(text, "original")) {
        upstream->original = true;
        upstream->place.text = "original";
        return true;
    }
    if (!take_prefix(&text, "unix:"))
        return parse_url(parsing, text, upstream);
    upstream->authority = "localhost";
    return parse_unix_place(parsing, text, &upstream->place);
}

static void print_upstream(const struct option *option, const void *field, struct buffer *out) {
    (void)option;
    const struct upstream *upstream = field;
    if (upstream->place.kind == PLACE_IP || upstream->place.kind == PLACE_NAME)
        buffer_print(out, "%s://%s%s", upstream->tls ? "wss" : "ws", upstream->authority,
                     upstream->path);
    else if (upstream->place.text)
        buffer_append_text(out, upstream->place.text);
}

const struct value_type upstream_type = {"URL", sizeof(struct upstream), parse_upstream,
                                         print_upstream};

static const char *const host_words[HOST_LITERAL] = {
    [HOST_AUTO] = "auto", [HOST_CLIENT] = "client", [HOST_UPSTREAM] = "upstream"};

static bool parse_host(struct parsing *parsing, struct bytes text, void *field) {
    struct host_setting *host = field;
    for (*host = (struct host_setting){0}; host->choice < HOST_LITERAL; host->choice++)
        if (bytes_match(text, host_words[host->choice]))
            return true;
    host->literal = arena_copy(parsing->arena, text);
    struct place place = {0};
    return (host->literal && take_host(parsing->arena, &text, &place) &&
            parse_port(parsing->arena, text, HTTP_PORT, &place)) ||
           refuse(parsing, "auto, client, upstream or HOST[:PORT]");
}

static void print_host(const struct option *option, const void *field, struct buffer *out) {
    (void)option;
    const struct host_setting *host = field;
    buffer_append_text(out, host->choice < HOST_LITERAL ? host_words[host->choice] : host->literal);
}

const struct value_type host_type = {"auto|client|upstream|NAME", sizeof(struct host_setting),
                                     parse_host, print_host};

static bool parse_server_name(struct parsing *parsing, struct bytes text, void *field) {
    const char **name = field;
    *name = NULL;
    if (means_unset(parsing->option, text))
        return true;
    union ip_address address;
    if (!is_host_name(text) && !ip_address_parse(text, &address))
        return refuse(parsing, "a host name or an IP address, without a port, or auto");
    *name = arena_copy_lower_case(parsing->arena, text);
    return *name != NULL;
}

static void print_server_name(const struct option *option, const void *field, struct buffer *out) {
    const char *name = *(const char *const *)field;
    buffer_append_text(out, name ? name : option->unset);
}

const struct value_type server_name_type = {"NAME", sizeof(char *), parse_server_name,
                                            print_server_name};
