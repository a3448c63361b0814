#include "commands/shell_word.h"

#include "config/scan.h"
#include "config/spelling.h"

void append_shell_word(struct bytes word, struct buffer *out) {
    const char *quote = is_made_of(word, "/:._-") ? "" : "'";
    buffer_print(out, " %s", quote);
    while (word.length > 0) {
        append_escaped(out, take_before_any(&word, "'"));
        if (take_prefix(&word, "'"))
            buffer_append_text(out, "'\\''");
    }
    buffer_append_text(out, quote);
}
