/* How one step of decoding came out. */
#pragma once

#include "codec/brotli/decode/decoder.h"

enum step {
    STEP_DONE,
    /* The step has kept its place, and goes on from there when it is called again. */
    STEP_NEEDS_INPUT,
    STEP_NEEDS_ROOM,
    STEP_ENDED,

    FAULT_WINDOW_BITS,
    FAULT_LARGE_WINDOW,
    FAULT_RESERVED_BIT,
    FAULT_PADDING,
    FAULT_LENGTH_FORM,
    FAULT_SYMBOL_RANGE,
    FAULT_SYMBOL_TWICE,
    FAULT_CODE_INCOMPLETE,
    FAULT_CODE_OVERFULL,
    FAULT_CONTEXT_MAP,
    FAULT_META_BLOCK_LENGTH,
    FAULT_DISTANCE_NOT_POSITIVE,
    FAULT_DISTANCE_TOO_FAR,
    FAULT_EMPTY_WORD,
    FAULT_WINDOW_LIMIT,
    FAULT_MEMORY_LIMIT,
    FAULT_NO_MEMORY,
};

/* What a caller is told of any step but STEP_DONE. */
struct step_meaning {
    enum brotli_status status;
    const char *fault;
};

extern const struct step_meaning brotli_step_meanings[FAULT_NO_MEMORY + 1];
