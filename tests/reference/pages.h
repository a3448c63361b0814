/* The pages under docs/ that list the options, between two marker lines. */
#pragma once

#include "base/buffer.h"

enum page { PAGE_GUIDE, PAGE_MAN, PAGE_COUNT };

const char *page_path(enum page page);

/* Appends `text` with its list written afresh from the option table.
 * Returns false if the markers are missing, or without memory. */
bool page_refresh(enum page page, struct bytes text, struct buffer *out);
