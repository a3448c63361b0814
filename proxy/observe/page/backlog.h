/* The latest records of one connection, numbered from 0, in bounded memory. Reading removes none,
 * so any number of readers can follow, each with a number of its own. Its owner locks it. */
#pragma once

#include "base/buffer.h"
#include "observe/record.h"

/* Zeroed at the start. When `newer` is full it takes the place of `older`. */
struct backlog {
    struct buffer older;
    struct buffer newer;
    uint64_t first_older;
    uint64_t first_newer;
    uint64_t next;
};

void backlog_add(struct backlog *backlog, const struct record *record);

/* Appends the records from number `from` on, packed. Returns how many of them are gone. */
uint64_t backlog_copy(const struct backlog *backlog, uint64_t from, struct buffer *packed);

/* Takes one record from the front of a copy, which its content points into. False at the end. */
bool backlog_unpack(struct bytes *packed, struct record *record);

/* Leaves it as at the start. */
void backlog_release(struct backlog *backlog);
