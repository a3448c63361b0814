/* Checks UTF-8 (RFC 3629) that arrives in pieces. */
#pragma once

#include "base/bytes.h"
#include "base/cpu.h"

/* Zeroed at the start of a text. */
struct utf8_check {
    uint32_t state;
};

/* Returns false as soon as no continuation could make the text valid. */
bool utf8_feed(enum cpu_level cpu, struct utf8_check *check, struct bytes piece);

/* Whether the text so far ends between characters. The check is then as at the start. */
static inline bool utf8_complete(struct utf8_check check) {
    return check.state == 0;
}
