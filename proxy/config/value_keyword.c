/* Values that are words from a fixed set. */
#include "config/spelling.h"
#include "config/value.h"

/* The position of `text` in "one|two|three", or -1. */
static int find_choice(const char *choices, struct bytes text) {
    struct bytes rest = bytes_of(choices);
    for (int index = 0; rest.length > 0; index++)
        if (same_word(bytes_take_until(&rest, '|'), text))
            return index;
    return -1;
}

static bool parse_switch(struct parsing *parsing, struct bytes text, void *field) {
    int index = find_choice("off|on|no|yes|false|true|0|1", text);
    *(bool *)field = index % 2 == 1;
    return index >= 0 || refuse(parsing, "on or off");
}

static void print_switch(const struct option *option, const void *field, struct buffer *out) {
    (void)option;
    buffer_append_text(out, *(const bool *)field ? "on" : "off");
}

const struct value_type switch_type = {"on|off", sizeof(bool), parse_switch, print_switch};

static bool refuse_choice(struct parsing *parsing, const char *before) {
    struct bytes rest = bytes_of(parsing->option->choices);
    while (rest.length > 0) {
        buffer_append_text(parsing->why, before);
        buffer_append(parsing->why, bytes_take_until(&rest, '|'));
        before = bytes_contain(rest, "|") ? ", " : " or ";
    }
    return false;
}

static bool parse_choice(struct parsing *parsing, struct bytes text, void *field) {
    int index = find_choice(parsing->option->choices, text);
    if (index < 0)
        return refuse_choice(parsing, "expected ");
    memcpy(field, &index, sizeof index);
    return true;
}

static void print_choice(const struct option *option, const void *field, struct buffer *out) {
    int index;
    memcpy(&index, field, sizeof index);
    struct bytes rest = bytes_of(option->choices);
    for (; index > 0; index--)
        bytes_take_until(&rest, '|');
    buffer_append(out, bytes_take_until(&rest, '|'));
}

const struct value_type choice_type = {"WORD", sizeof(int), parse_choice, print_choice};

static unsigned choices_named(const char *choices, struct bytes word) {
    unsigned named = 0;
    struct bytes rest = bytes_of(choices);
    for (unsigned bit = 1; rest.length > 0; bit <<= 1)
        if (same_word(bytes_take_until(&rest, '|'), word) || bytes_match(word, "all"))
            named |= bit;
    return named;
}

static bool parse_choices(struct parsing *parsing, struct bytes text, void *field) {
    unsigned *chosen = field;
    *chosen = 0;
    bool valid = count_words(text) > 0;
    for (struct bytes word; valid && take_word(&text, &word);) {
        unsigned named = choices_named(parsing->option->choices, word);
        *chosen |= named;
        valid = named != 0;
    }
    return valid || refuse_choice(parsing, "expected all, or a list of ");
}

static void print_choices(const struct option *option, const void *field, struct buffer *out) {
    struct bytes rest = bytes_of(option->choices);
    for (unsigned chosen = *(const unsigned *)field; chosen != 0; chosen >>= 1) {
        struct bytes word = bytes_take_until(&rest, '|');
        if (chosen & 1)
            buffer_print(out, "%.*s%s", (int)word.length, (const char *)word.data,
                         chosen > 1 ? ", " : "");
    }
}

const struct value_type choices_type = {"WORDS", sizeof(unsigned), parse_choices, print_choices};

static bool add_codecs_named(struct codec_list *list, struct bytes word) {
    if (spelt_like(word, "permessage-deflate"))
        word = bytes_of(codec_name(CODEC_DEFLATE));
    if (spelt_like(word, "permessage-brotli"))
        word = bytes_of(codec_name(CODEC_BROTLI));
    if (spelt_like(word, "x-permessage-shared-brotli"))
        word = bytes_of(codec_name(CODEC_SHARED_BROTLI));
    bool known = false;
    for (enum codec_kind kind = CODEC_NONE + 1; kind < CODEC_KIND_COUNT; kind++) {
        if (bytes_match(word, "all") || spelt_like(word, codec_name(kind))) {
            codec_list_add(list, kind);
            known = true;
        }
    }
    return known;
}

static bool parse_codecs(struct parsing *parsing, struct bytes text, void *field) {
    struct codec_list *list = field;
    *list = (struct codec_list){0};
    if (bytes_match(text, codec_name(CODEC_NONE)))
        return true;
    bool valid = count_words(text) > 0;
    for (struct bytes word; valid && take_word(&text, &word);)
        valid = add_codecs_named(list, word);
    if (valid)
        return true;
    refuse(parsing, "all, none, or a list of:");
    for (enum codec_kind kind = CODEC_NONE + 1; kind < CODEC_KIND_COUNT; kind++)
        buffer_print(parsing->why, "%s %s", kind > CODEC_NONE + 1 ? "," : "", codec_name(kind));
    return false;
}

static void print_codecs(const struct option *option, const void *field, struct buffer *out) {
    (void)option;
    const struct codec_list *list = field;
    for (size_t i = 0; i < list->count; i++)
        buffer_print(out, "%s%s", i > 0 ? ", " : "", codec_name(list->kinds[i]));
    if (list->count == 0)
        buffer_append_text(out, codec_name(CODEC_NONE));
}

const struct value_type codecs_type = {"CODECS", sizeof(struct codec_list), parse_codecs,
                                       print_codecs};
