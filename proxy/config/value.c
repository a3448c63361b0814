#include "config/value.h"

#include "config/spelling.h"

bool refuse(struct parsing *parsing, const char *expected) {
    buffer_print(parsing->why, "expected %s", expected);
    return false;
}

bool refuse_item(struct parsing *parsing, struct bytes item, const char *expected) {
    buffer_append_text(parsing->why, "at ");
    append_quoted(parsing->why, item);
    buffer_append_text(parsing->why, ", ");
    return refuse(parsing, expected);
}

bool means_unset(const struct option *option, struct bytes text) {
    return option->unset && (text.length == 0 || bytes_match(text, option->unset) ||
                             bytes_match(text, "none") || bytes_match(text, "off"));
}
