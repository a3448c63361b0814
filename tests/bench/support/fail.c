#include "support/fail.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

void fail(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    _exit(1);
}

void fail_system(const char *what) {
    perror(what);
    _exit(1);
}

void *must_allocate(size_t count, size_t size) {
    void *memory = calloc(size_max(count, 1), size);
    if (!memory)
        fail("out of memory");
    return memory;
}

uint8_t *must_reserve(struct buffer *buffer, size_t count) {
    uint8_t *room = buffer_reserve(buffer, count);
    if (!room)
        fail("out of memory");
    return room;
}
