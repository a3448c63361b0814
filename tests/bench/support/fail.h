/* A measurement that goes wrong is worth nothing, so every fault ends the program. */
#pragma once

#include "base/buffer.h"

/* Prints a line to standard error and exits with status 1. */
_Noreturn void fail(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* The same, followed by the meaning of errno. */
_Noreturn void fail_system(const char *what);

/* calloc and buffer_reserve that never return NULL. */
void *must_allocate(size_t count, size_t size);
uint8_t *must_reserve(struct buffer *buffer, size_t count);
