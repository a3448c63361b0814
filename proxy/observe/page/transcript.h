/* What the page is told of one connection: a line of JSON that says how things stand, and then
 * the lines that a JSONL recording would have. */
#pragma once

#include "observe/page/census.h"
#include "observe/page/inspector.h"

void transcript_write(const struct page_source *source, uint64_t conn, struct cursor cursor,
                      struct buffer *out);
