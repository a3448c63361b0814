#include "commands/probe/order.h"

#include "commands/arguments.h"
#include "commands/probe/script.h"
#include "config/spelling.h"
#include "config/value.h"
#include "handshake/head.h"

#include <limits.h>
#include <unistd.h>

/* Long enough for a feed to get past its first snapshot, and short enough to wait for. */
enum { LISTENING_TIME = 10 * 1000 };

#define NOT_GIVEN UINT64_MAX

struct reading {
    struct order *order;
    struct buffer why;
    const char *source;
    const char *server_flag; /* one that was given, and that means nothing for a file */
    bool names_agent;
    bool bad_file;
};

/* Those below that take a value leave what is wrong with it in `why`, and return false. */

static bool refuse_value(struct reading *reading, const char *fault) {
    if (fault)
        buffer_append_text(&reading->why, fault);
    return !fault;
}

static bool parse_as(struct reading *reading, const struct option *option, const char *value,
                     void *field) {
    struct parsing parsing = {option, &reading->order->arena, .why = &reading->why};
    return option->type->parse(&parsing, bytes_trim(bytes_of(value)), field);
}

static bool has_control_character(struct bytes text) {
    for (size_t i = 0; i < text.length; i++) {
        if ((text.data[i] < ' ' && text.data[i] != '\t') || text.data[i] == 0x7f)
            return true;
    }
    return false;
}

static bool add_field(struct reading *reading, struct bytes name, struct bytes value) {
    static const char *const own[] = {"Connection", "Upgrade", "Sec-WebSocket-Key",
                                      "Sec-WebSocket-Version", "Sec-WebSocket-Extensions"};
    struct order *order = reading->order;
    if (has_control_character(value))
        return refuse_value(reading, "expected one line, without control characters");
    for (size_t i = 0; i < COUNT_OF(own); i++) {
        if (bytes_match(name, own[i])) {
            buffer_print(&reading->why, "the probe writes %s itself", own[i]);
            return false;
        }
    }
    reading->names_agent |= bytes_match(name, "User-Agent");
    if (bytes_match(name, "Host"))
        order->host = arena_copy(&order->arena, value);
    else if (bytes_match(name, "Sec-WebSocket-Protocol"))
        list_append(&order->subprotocols, value);
    else
        buffer_print(&order->fields, "%.*s: %.*s\r\n", (int)name.length, (const char *)name.data,
                     (int)value.length, (const char *)value.data);
    return true;
}

static bool take_header(struct reading *reading, const char *value) {
    struct bytes rest = bytes_of(value);
    struct bytes name = bytes_take_until(&rest, ':');
    if (!strchr(value, ':') || !is_token(name))
        return refuse_value(reading, "expected 'NAME: VALUE'");
    return add_field(reading, name, bytes_trim(rest));
}

static bool take_origin(struct reading *reading, const char *value) {
    return add_field(reading, BYTES("Origin"), bytes_of(value));
}

static bool take_subprotocol(struct reading *reading, const char *value) {
    for (struct bytes rest = bytes_of(value), name; take_word(&rest, &name);) {
        if (!is_token(name))
            return refuse_value(reading, "expected a name such as graphql-ws");
        list_append(&reading->order->subprotocols, name);
    }
    return true;
}

static bool take_send(struct reading *reading, const char *value) {
    return refuse_value(reading, script_add_text(&reading->order->script, bytes_of(value)));
}

static bool take_send_file(struct reading *reading, const char *value) {
    const char *fault = script_add_file(&reading->order->script, value);
    if (fault) {
        reading->bad_file = true;
        append_quoted(&reading->why, bytes_of(value));
        buffer_append_text(&reading->why, ": ");
    }
    return refuse_value(reading, fault);
}

static bool take_count(struct reading *reading, const char *value) {
    static const struct option count = {.type = &number_type, .least = 1, .most = INT_MAX};
    return parse_as(reading, &count, value, &reading->order->count);
}

static bool take_time(struct reading *reading, const char *value) {
    static const struct option time = {
        .type = &time_type, .unset = "off", .least = 1, .most = UINT64_C(720) * 3600000};
    return parse_as(reading, &time, value, &reading->order->time);
}

static bool take_dictionary(struct reading *reading, const char *value) {
    reading->order->dictionary = value;
    return *value || refuse_value(reading, "expected a file's name");
}

static bool take_format(struct reading *reading, const char *value) {
    static const struct option format = {.type = &choice_type, .choices = "recording|lines|base64"};
    return parse_as(reading, &format, value, &reading->order->format);
}

static bool take_ask_brotli(struct reading *reading, const char *value) {
    static const struct option asking = {.type = &switch_type};
    return parse_as(reading, &asking, value, &reading->order->asks_brotli);
}

/* A flag without `take` is the proxy's option of that name. */
static const struct flag {
    const char *name;
    bool (*take)(struct reading *reading, const char *value);
    bool needs_server;
} flags[] = {
    {"header", take_header, true},
    {"origin", take_origin, true},
    {"subprotocol", take_subprotocol, true},
    {"send", take_send, true},
    {"send-file", take_send_file, true},
    {"count", take_count, false},
    {"time", take_time, false},
    {"dictionary", take_dictionary, false},
    {"format", take_format, false},
    {"ask-brotli", take_ask_brotli, true},
    {"connect-timeout", NULL, true},
    {"upstream-ca", NULL, true},
    {"upstream-verify", NULL, true},
};

static bool take_proxy_option(struct reading *reading, const char *name, const char *value) {
    const struct option *option = option_find(bytes_of(name));
    return parse_as(reading, option, value, (char *)&reading->order->settings + option->offset);
}

static const struct flag *find_flag(struct argument *argument) {
    for (size_t i = 0; i < COUNT_OF(flags); i++) {
        if (argument_is(argument, flags[i].name))
            return &flags[i];
    }
    return NULL;
}

/* The value is not repeated in an error, since it may be a credential. */
static bool read_flag(struct reading *reading, struct argument *argument, struct arguments *rest,
                      struct buffer *error) {
    const struct flag *flag = find_flag(argument);
    if (argument_is(argument, "json") && !argument->value) {
        reading->order->json = true;
        return true;
    }
    if (!flag) {
        arguments_refuse(rest, argument, error);
        return false;
    }
    const char *value = arguments_take_value(rest, argument, flag->name, error);
    if (!value)
        return false;
    if (flag->needs_server)
        reading->server_flag = flag->name;
    if (flag->take ? flag->take(reading, value) : take_proxy_option(reading, flag->name, value))
        return true;
    buffer_print(error, "--%s: ", flag->name);
    buffer_append(error, buffer_bytes(&reading->why));
    return false;
}

static bool read_arguments(struct reading *reading, char *const *arguments, struct buffer *error) {
    for (struct arguments rest = {arguments, .command = "probe"};;) {
        struct argument argument = arguments_next(&rest);
        switch (argument.kind) {
        case ARGUMENT_END:
            return true;
        case ARGUMENT_HELP:
        case ARGUMENT_VERSION:
            reading->order->action = argument.kind == ARGUMENT_HELP ? ORDER_HELP : ORDER_VERSION;
            return true;
        case ARGUMENT_OPERAND:
            if (reading->source) {
                buffer_append_text(error, "expected one URL or file, but got a second");
                return false;
            }
            reading->source = argument.text;
            break;
        case ARGUMENT_FLAG:
            if (!read_flag(reading, &argument, &rest, error))
                return false;
        }
    }
}

bool order_parse_url(struct arena *arena, struct bytes text, struct upstream *upstream,
                     struct buffer *why) {
    struct parsing parsing = {option_find(BYTES("upstream")), arena, .why = why};
    return upstream_type.parse(&parsing, text, upstream) && !upstream->original;
}

static bool names_server(const char *source) {
    const char *colon = strchr(source, ':');
    struct bytes rest = bytes_of(colon ? colon + 1 : "");
    bool has_port = parse_whole_number(take_before_any(&rest, "/?"), UINT16_MAX, &(uint64_t){0});
    bool is_url = strstr(source, "://") || bytes_start_with(bytes_of(source), "unix:");
    return is_url || ((has_port || source[0] == '[') && access(source, F_OK) != 0);
}

static bool choose_server(struct reading *reading, struct buffer *error) {
    struct order *order = reading->order;
    struct bytes url = bytes_of(reading->source);
    struct bytes rest = url;
    struct bytes shown = take_before_any(&rest, "?");
    if (!order_parse_url(&order->arena, url, &order->settings.upstream, &reading->why)) {
        append_quoted(error, shown);
        buffer_append_text(error, bytes_contain(shown, "@")
                                      ? ": give credentials as --header 'Authorization: ...'"
                                      : ": expected ws://HOST[:PORT][/PATH], wss://... or "
                                        "unix:PATH, with spaces and # %-escaped");
        return false;
    }
    if (!order->host)
        order->host = order->settings.upstream.authority;
    return reading->names_agent ||
           add_field(reading, BYTES("User-Agent"), BYTES("wspress/" WSPRESS_VERSION));
}

static bool choose_source(struct reading *reading, struct buffer *error) {
    struct order *order = reading->order;
    if (!reading->source) {
        buffer_append_text(error, "expected a URL or a file to probe (see wspress probe --help)");
        return false;
    }
    bool is_server = names_server(reading->source);
    if (order->time == NOT_GIVEN)
        order->time = is_server ? LISTENING_TIME : 0;
    if (is_server && order->format != FILE_RECORDING) {
        buffer_append_text(error, "--format is for a file, but what is probed is a server");
        return false;
    }
    if (is_server)
        return choose_server(reading, error);
    order->file = reading->source;
    if (reading->server_flag)
        buffer_print(error, "--%s is for a server, but what is probed is a file, not a ws:// URL",
                     reading->server_flag);
    return !reading->server_flag;
}

enum order_result order_read(struct order *order, char *const *arguments, struct buffer *error) {
    struct reading reading = {order, .why = {0}};
    order->time = NOT_GIVEN;
    order->asks_brotli = true;
    for (size_t i = 0; i < COUNT_OF(flags); i++) {
        if (!flags[i].take)
            take_proxy_option(&reading, flags[i].name,
                              option_find(bytes_of(flags[i].name))->initial);
    }
    bool valid = read_arguments(&reading, arguments, error) &&
                 (order->action != ORDER_PROBE || choose_source(&reading, error));
    buffer_release(&reading.why);
    if (order->arena.failed || order->fields.failed || order->subprotocols.failed) {
        buffer_append_text(error, "out of memory");
        return ORDER_FAILED;
    }
    if (valid)
        return ORDER_READ;
    return reading.bad_file ? ORDER_FAILED : ORDER_BAD_USAGE;
}

void order_release(struct order *order) {
    buffer_release(&order->fields);
    buffer_release(&order->subprotocols);
    buffer_release(&order->script);
    arena_release(&order->arena);
}
