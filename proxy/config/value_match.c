/* What a route matches: hosts, a path and listeners. */
#include "config/target.h"
#include "config/value.h"

#include <ctype.h>

/* Returns the part of `word` to keep, which is empty if the word is invalid. */
typedef struct bytes word_reader(struct bytes word);

/* `*` alone stands for any, which is the empty list. */
static bool parse_words(struct parsing *parsing, struct bytes text, struct text_list *list,
                        word_reader *read_word, const char *expected) {
    *list = (struct text_list){0};
    if (bytes_equal(text, "*"))
        return true;
    list->items = arena_take(parsing->arena, count_words(text), sizeof *list->items);
    for (struct bytes word; list->items && take_word(&text, &word);) {
        struct bytes kept = read_word(word);
        if (kept.length == 0)
            return refuse_item(parsing, word, expected);
        list->items[list->count++] = arena_copy_lower_case(parsing->arena, kept);
    }
    return !parsing->arena->failed && (list->count > 0 || refuse(parsing, expected));
}

static void print_words(const struct option *option, const void *field, struct buffer *out) {
    (void)option;
    const struct text_list *list = field;
    for (size_t i = 0; i < list->count; i++)
        buffer_print(out, "%s%s", i > 0 ? ", " : "", list->items[i]);
    if (list->count == 0)
        buffer_append_text(out, "*");
}

static bool is_host_pattern(struct bytes host) {
    union ip_address address;
    if (take_prefix(&host, "["))
        return bytes_contain(host, "]") && ip_address_parse(bytes_take_until(&host, ']'), &address);
    if (ip_address_parse(host, &address))
        return true;
    take_prefix(&host, "*.");
    return is_host_name(host) && host.data[host.length - 1] != '.';
}

static struct bytes read_host_pattern(struct bytes word) {
    struct bytes host = bare_host(word);
    bytes_take(&word, host.length);
    take_prefix(&word, ".");
    uint64_t port;
    bool ends_well = word.length == 0 ||
                     (take_prefix(&word, ":") && parse_whole_number(word, UINT16_MAX, &port));
    return ends_well && is_host_pattern(host) ? host : (struct bytes){0};
}

static bool parse_host_patterns(struct parsing *parsing, struct bytes text, void *field) {
    return parse_words(parsing, text, field, read_host_pattern,
                       "an ASCII host such as example.com, *.example.com, 192.0.2.1 or [::1]");
}

const struct value_type host_patterns_type = {"HOSTS", sizeof(struct text_list),
                                              parse_host_patterns, print_words};

static struct bytes read_name(struct bytes word) {
    return is_section_name(word) ? word : (struct bytes){0};
}

static bool parse_names(struct parsing *parsing, struct bytes text, void *field) {
    return parse_words(parsing, text, field, read_name, "the name of a listener");
}

const struct value_type names_type = {"NAMES", sizeof(struct text_list), parse_names, print_words};

static bool parse_route_names(struct parsing *parsing, struct bytes text, void *field) {
    return parse_words(parsing, text, field, read_name, "the name of a route");
}

const struct value_type route_names_type = {"NAMES", sizeof(struct text_list), parse_route_names,
                                            print_words};

static bool parse_path_prefix(struct parsing *parsing, struct bytes text, void *field) {
    struct bytes rest = text;
    if (!bytes_start_with(text, "/") || take_before_any(&rest, "?#* \t").length < text.length)
        return refuse(parsing, "one prefix such as /chat/, without *, a query or spaces");
    if (bytes_contain(text, ",/"))
        return refuse(parsing, "one prefix, not a list: give each a [route] of its own");
    struct buffer decoded = {0};
    struct buffer normal = {0};
    append_unescaped(&decoded, text);
    target_path(text, &normal);
    parsing->arena->failed |= decoded.failed || normal.failed;
    const char *prefix = arena_copy(parsing->arena, buffer_bytes(&normal));
    /* Tidying the prefix would widen it: "/." would take every request. */
    bool is_normal = prefix && strlen(prefix) == decoded.length;
    buffer_release(&decoded);
    buffer_release(&normal);
    *(const char **)field = prefix;
    return is_normal || refuse(parsing, "a prefix without //, dot segments or %00");
}

static void print_path_prefix(const struct option *option, const void *field, struct buffer *out) {
    (void)option;
    for (const char *letter = *(const char *const *)field; *letter; letter++) {
        unsigned char byte = (unsigned char)*letter;
        buffer_print(out, isgraph(byte) && !strchr("%?#*,", byte) ? "%c" : "%%%02X", byte);
    }
}

const struct value_type path_prefix_type = {"PREFIX", sizeof(char *), parse_path_prefix,
                                            print_path_prefix};
