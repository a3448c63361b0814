/* The page's figures and its list of connections, as one JSON object. */
#pragma once

#include "observe/exposition.h"

/* Lists the connections that have `filter` in one of their texts, and `selected` in any case. */
void overview_write(const struct readings *readings, const char *filter, uint64_t selected,
                    struct buffer *out);
