#include "config/scan.h"

#include <ctype.h>
#include <strings.h>

enum { HOST_NAME_MOST = 253, LABEL_MOST = 63 }; /* RFC 1035 2.3.4 */

static bool is_among(uint8_t byte, const char *set) {
    return byte != 0 && strchr(set, byte);
}

bool take_prefix(struct bytes *text, const char *prefix) {
    struct bytes rest = *text;
    if (!bytes_match(bytes_take(&rest, strlen(prefix)), prefix))
        return false;
    *text = rest;
    return true;
}

struct bytes take_before_any(struct bytes *text, const char *stops) {
    size_t length = 0;
    while (length < text->length && !is_among(text->data[length], stops))
        length++;
    return bytes_take(text, length);
}

static bool separates_words(uint8_t byte) {
    return byte == ',' || isspace(byte);
}

bool take_word(struct bytes *list, struct bytes *word) {
    while (list->length > 0 && separates_words(list->data[0]))
        bytes_take(list, 1);
    size_t length = 0;
    while (length < list->length && !separates_words(list->data[length]))
        length++;
    *word = bytes_take(list, length);
    return length > 0;
}

size_t count_words(struct bytes list) {
    size_t count = 0;
    for (struct bytes word; take_word(&list, &word);)
        count++;
    return count;
}

bool parse_whole_number(struct bytes text, uint64_t most, uint64_t *number) {
    uint64_t value = 0;
    for (size_t i = 0; i < text.length; i++)
        if (!isdigit(text.data[i]) || __builtin_mul_overflow(value, 10, &value) ||
            __builtin_add_overflow(value, text.data[i] - '0', &value))
            return false;
    *number = value;
    return text.length > 0 && value <= most;
}

bool same_word(struct bytes a, struct bytes b) {
    return a.length == b.length &&
           (a.length == 0 ||
            strncasecmp((const char *)a.data, (const char *)b.data, a.length) == 0);
}

bool is_made_of(struct bytes text, const char *others) {
    for (size_t i = 0; i < text.length; i++)
        if (!isalnum(text.data[i]) && !is_among(text.data[i], others))
            return false;
    return text.length > 0;
}

bool is_host_name(struct bytes text) {
    if (text.length > HOST_NAME_MOST + 1)
        return false;
    struct bytes label;
    do {
        label = bytes_take_until(&text, '.');
        if (label.length > LABEL_MOST || !is_made_of(label, "-_"))
            return false;
    } while (text.length > 0);
    /* A name that ends in a number is a mistyped address, such as 10.0.1 or 10.0.0.256. */
    uint64_t number;
    return !parse_whole_number(label, UINT64_MAX, &number);
}

bool is_section_name(struct bytes text) {
    return text.length <= SECTION_NAME_MOST && is_made_of(text, "-_.");
}
