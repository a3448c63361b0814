/* Brings the lists of options under docs/ up to date. */
#include "config/text_file.h"
#include "reference/pages.h"

#include <errno.h>
#include <stdio.h>

static const char *write_file(const char *path, struct bytes text) {
    FILE *file = fopen(path, "we");
    if (!file)
        return strerror(errno);
    bool whole = fwrite(text.data, 1, text.length, file) == text.length;
    return fclose(file) == 0 && whole ? NULL : strerror(errno);
}

static const char *rewrite(enum page page) {
    struct buffer present = {0};
    struct buffer fresh = {0};
    const char *problem = text_file_read(page_path(page), &present);
    if (!problem && !page_refresh(page, buffer_bytes(&present), &fresh))
        problem = "the marker lines around its options are missing";
    if (!problem)
        problem = write_file(page_path(page), buffer_bytes(&fresh));
    buffer_release(&present);
    buffer_release(&fresh);
    return problem;
}

int main(void) {
    for (enum page page = 0; page < PAGE_COUNT; page++) {
        const char *problem = rewrite(page);
        if (problem) {
            fprintf(stderr, "%s: %s\n", page_path(page), problem);
            return 1;
        }
    }
    return 0;
}
