#include "commands/probe/script.h"

#include "base/json.h"
#include "config/scan.h"

#include <errno.h>
#include <stdio.h>

#define TOO_MUCH "there is more than 16 MiB to send"

struct label {
    enum opcode opcode;
    uint32_t length;
};

static const char *add(struct buffer *script, enum opcode opcode, struct bytes content) {
    if (script->length + content.length > SCRIPT_MAX)
        return TOO_MUCH;
    struct label label = {opcode, (uint32_t)content.length};
    buffer_append(script, (struct bytes){(const uint8_t *)&label, sizeof label});
    buffer_append(script, content);
    return script->failed ? "out of memory" : NULL;
}

const char *script_add_text(struct buffer *script, struct bytes text) {
    return text_validate(&text, false) ? add(script, OPCODE_TEXT, text) : "expected UTF-8 text";
}

static const char *read_file(const char *path, struct buffer *content) {
    FILE *file = fopen(path, "rbe");
    if (!file)
        return strerror(errno);
    uint8_t *room = buffer_reserve(content, SCRIPT_MAX + 1);
    if (room)
        content->length = fread(room, 1, SCRIPT_MAX + 1, file);
    const char *fault = !room || ferror(file) ? strerror(errno) : NULL;
    fclose(file);
    return content->length > SCRIPT_MAX ? TOO_MUCH : fault;
}

static const char *add_lines(struct buffer *script, struct bytes text) {
    const char *fault = NULL;
    take_prefix(&text, "\xef\xbb\xbf");
    while (text.length > 0 && !fault) {
        struct bytes line = bytes_take_until(&text, '\n');
        line.length -= line.length > 0 && line.data[line.length - 1] == '\r';
        if (line.length > 0)
            fault = add(script, OPCODE_TEXT, line);
    }
    return fault;
}

const char *script_add_file(struct buffer *script, const char *path) {
    struct buffer content = {0};
    const char *fault = read_file(path, &content);
    struct bytes all = buffer_bytes(&content);
    if (!fault && all.length > 0) {
        bool is_text = !memchr(all.data, 0, all.length) && text_validate(&all, false);
        fault = is_text ? add_lines(script, all) : add(script, OPCODE_BINARY, all);
    }
    buffer_release(&content);
    return fault;
}

bool script_next(struct bytes *rest, enum opcode *opcode, struct bytes *content) {
    struct label label;
    if (rest->length < sizeof label)
        return false;
    memcpy(&label, bytes_take(rest, sizeof label).data, sizeof label);
    *opcode = label.opcode;
    *content = bytes_take(rest, label.length);
    return true;
}
