#include "config/quoting.h"

#include "config/scan.h"

/* Text that is copied from a web page or a word processor brings the ones beyond ASCII. */
static const char *const blanks[] = {" ",      "\t",     "\f",     "\v",    "\u00a0",
                                     "\u2009", "\u200b", "\u202f", "\u3000"};
static const struct quotes {
    const char *open, *close;
} quote_pairs[] = {{"\"", "\""}, {"'", "'"}, {"\u201c", "\u201d"}, {"\u2018", "\u2019"}};

static bool take_blank(struct bytes *line) {
    for (size_t i = 0; i < COUNT_OF(blanks); i++)
        if (take_prefix(line, blanks[i]))
            return true;
    return false;
}

/* Returns the quote that closes it, or NULL if `line` starts with none. */
static const char *take_opening_quote(struct bytes *line) {
    for (size_t i = 0; i < COUNT_OF(quote_pairs); i++)
        if (take_prefix(line, quote_pairs[i].open))
            return quote_pairs[i].close;
    return NULL;
}

static bool move_quoted(struct bytes *line, const char *close, struct buffer *out) {
    while (line->length > 0) {
        if (take_prefix(line, close))
            return true;
        if (*close == '"' && (bytes_start_with(*line, "\\\"") || bytes_start_with(*line, "\\\\")))
            bytes_take(line, 1);
        buffer_append(out, bytes_take(line, 1));
    }
    return false;
}

bool unquote_line(struct bytes line, struct buffer *out) {
    bool in_value = false;
    bool quote_may_open = true;
    for (uint8_t before = ' '; line.length > 0;) {
        uint8_t byte = line.data[0];
        if (before == ' ' && (byte == '#' || byte == ';'))
            break;
        const char *close = quote_may_open ? take_opening_quote(&line) : NULL;
        if (close) {
            if (!move_quoted(&line, close, out))
                return false;
        } else if (take_blank(&line)) {
            byte = ' ';
            /* Alignment must not use up inih's short line. */
            if (in_value || before != ' ')
                buffer_append_text(out, " ");
        } else {
            buffer_append(out, bytes_take(&line, 1));
        }
        bool ends_key = !in_value && (byte == '=' || byte == ':');
        in_value |= ends_key;
        quote_may_open = ends_key || byte == ' ' || byte == ',';
        before = byte;
    }
    return true;
}

void quote_value(struct bytes value, struct buffer *out) {
    if (is_made_of(value, " !$%&()*+,-./:=?@[]_~")) {
        buffer_append(out, value);
        return;
    }
    buffer_append_text(out, "\"");
    while (value.length > 0) {
        if (value.data[0] == '"' || value.data[0] == '\\')
            buffer_append_text(out, "\\");
        buffer_append(out, bytes_take(&value, 1));
    }
    buffer_append_text(out, "\"");
}
