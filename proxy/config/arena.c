#include "config/arena.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

struct arena_block {
    struct arena_block *next;
    max_align_t room[];
};

void *arena_take(struct arena *arena, size_t count, size_t size) {
    struct arena_block *block = NULL;
    if (count < SIZE_MAX / 2 / size)
        block = calloc(1, sizeof *block + count * size);
    if (!block) {
        arena->failed = true;
        return NULL;
    }
    block->next = arena->blocks;
    arena->blocks = block;
    return block->room;
}

char *arena_copy(struct arena *arena, struct bytes text) {
    char *copy = arena_take(arena, text.length + 1, 1);
    if (copy && text.length > 0)
        memcpy(copy, text.data, text.length);
    return copy;
}

char *arena_copy_lower_case(struct arena *arena, struct bytes text) {
    char *copy = arena_take(arena, text.length + 1, 1);
    for (size_t i = 0; copy && i < text.length; i++)
        copy[i] = (char)tolower(text.data[i]);
    return copy;
}

char *arena_print(struct arena *arena, const char *format, ...) {
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0) {
        arena->failed = true;
        return NULL;
    }
    char *copy = arena_copy(arena, bytes_of(text));
    free(text);
    return copy;
}

void arena_release(struct arena *arena) {
    while (arena->blocks) {
        struct arena_block *block = arena->blocks;
        arena->blocks = block->next;
        free(block);
    }
    arena->failed = false;
}
