#include "config/spelling.h"

#include <ctype.h>

enum {
    NAME_MOST = 64,    /* no name is longer, so nothing longer is a slip of the fingers */
    QUOTED_MOST = 120, /* enough to recognise a value by, and the error is still one short line */
};

static int folded(int letter) {
    return letter == '_' ? '-' : tolower((unsigned char)letter);
}

static bool spelt_like_start(struct bytes typed, const char *name) {
    for (size_t i = 0; i < typed.length; i++)
        if (!name[i] || folded(typed.data[i]) != folded(name[i]))
            return false;
    return true;
}

bool spelt_like(struct bytes typed, const char *name) {
    return typed.length == strlen(name) && spelt_like_start(typed, name);
}

/* How many letters must be added, dropped, changed or swapped with a neighbour. */
static size_t edit_distance(struct bytes a, struct bytes b) {
    uint8_t cost[NAME_MOST + 1][NAME_MOST + 1] = {{0}};
    for (size_t i = 0; i <= NAME_MOST; i++)
        cost[i][0] = cost[0][i] = (uint8_t)i;
    for (size_t i = 1; i <= a.length; i++) {
        for (size_t j = 1; j <= b.length; j++) {
            size_t changed = folded(a.data[i - 1]) != folded(b.data[j - 1]);
            size_t least = size_min(cost[i - 1][j], cost[i][j - 1]) + 1;
            least = size_min(least, cost[i - 1][j - 1] + changed);
            if (i > 1 && j > 1 && folded(a.data[i - 1]) == folded(b.data[j - 2]) &&
                folded(a.data[i - 2]) == folded(b.data[j - 1]))
                least = size_min(least, (size_t)cost[i - 2][j - 2] + 1);
            cost[i][j] = (uint8_t)least;
        }
    }
    return cost[a.length][b.length];
}

/* Whether `part` starts one of the words of `whole`, as "cert" does in "tls-cert". */
static bool starts_a_word(struct bytes part, struct bytes whole) {
    for (; part.length >= 3 && whole.length >= part.length; bytes_take_until(&whole, '-'))
        if (spelt_like_start(part, (const char *)whole.data))
            return true;
    return false;
}

void suggestion_consider(struct suggestion *suggestion, const char *name) {
    struct bytes typed = suggestion->typed;
    struct bytes known = bytes_of(name);
    if (typed.length > NAME_MOST || known.length > NAME_MOST)
        return;
    size_t distance = edit_distance(typed, known);
    bool close = distance <= size_max(typed.length, known.length) / 3 ||
                 starts_a_word(typed, known) ||
                 (typed.length > known.length && spelt_like_start(known, (const char *)typed.data));
    if (close && (!suggestion->best || distance < suggestion->distance)) {
        suggestion->best = name;
        suggestion->distance = distance;
    }
}

void suggestion_append(const struct suggestion *suggestion, const char *prefix,
                       struct buffer *out) {
    if (suggestion->best)
        buffer_print(out, " (did you mean \"%s%s\"?)", prefix, suggestion->best);
}

/* The length of the character at the front of `text`, or 0 if it is not fit to print. */
static size_t printable_length(struct bytes text) {
    uint8_t first = text.data[0];
    if (first < 0x80)
        return first >= ' ' && first != 0x7f;
    size_t length = 2 + (first >= 0xe0) + (first >= 0xf0);
    if (first < 0xc2 || first > 0xf4 || length > text.length)
        return 0;
    uint32_t point = first & 0x7fU >> length;
    for (size_t i = 1; i < length; i++) {
        if ((text.data[i] & 0xc0) != 0x80)
            return 0;
        point = point << 6 | (text.data[i] & 0x3fU);
    }
    /* Below these lie overlong forms, the C1 controls and the no-break space. */
    static const uint32_t least[] = {[2] = 0xa1, [3] = 0x800, [4] = 0x10000};
    bool invisible = (point >= 0x2000 && point <= 0x200f) || (point >= 0x2028 && point <= 0x202f);
    bool valid = point >= least[length] && point <= 0x10ffff && (point < 0xd800 || point > 0xdfff);
    return valid && !invisible && point != 0xfeff ? length : 0;
}

void append_escaped(struct buffer *out, struct bytes text) {
    while (text.length > 0) {
        size_t length = printable_length(text);
        if (length > 0)
            buffer_append(out, bytes_take(&text, length));
        else
            buffer_print(out, "\\x%02x", *bytes_take(&text, 1).data);
    }
}

/* Even a malformed URL keeps its password: all that stands before the last @ is hidden. */
static void hide_credentials(struct buffer *out, struct bytes *text) {
    const uint8_t *at = text->length > 0 ? memrchr(text->data, '@', text->length) : NULL;
    if (!at || bytes_start_with(*text, "/") || bytes_start_with(*text, "unix:"))
        return;
    struct bytes secret = bytes_take(text, (size_t)(at - text->data));
    struct bytes scheme = bytes_take_until(&secret, ':');
    if (bytes_start_with(secret, "//") && scheme.length <= NAME_MOST) {
        append_escaped(out, scheme);
        buffer_append_text(out, "://");
    }
    buffer_append_text(out, "***");
}

void append_quoted(struct buffer *out, struct bytes text) {
    buffer_append_text(out, "\"");
    hide_credentials(out, &text);
    append_escaped(out, bytes_take(&text, QUOTED_MOST));
    buffer_print(out, "%s\"", text.length > 0 ? "..." : "");
}
