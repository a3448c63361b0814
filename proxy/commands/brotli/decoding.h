/* The flags of the commands that decode. */
#pragma once

#include "commands/brotli/subcommand.h"

struct decoding_order {
    struct text_list dictionaries;
    uint64_t max_message, memory_limit;
    bool force, verbose;
};

#define DECODING_FIELD(kind, member) ORDER_FIELD(struct decoding_order, kind, member)

#define MAX_MESSAGE_FLAG                                                                     \
    {                                                                                        \
        "max-message", DECODING_FIELD(size, max_message),                                    \
            .variable = "WSPRESS_MAX_MESSAGE", .initial = "64g", .unset = "off", .least = 1, \
            .most = UINT64_C(1) << 50,                                                       \
            .help = "The most that the input may decode to, in all; or `off`."               \
    }

#define MEMORY_LIMIT_FLAG                                                                     \
    {                                                                                         \
        "memory-limit", DECODING_FIELD(size, memory_limit),                                   \
            .variable = "WSPRESS_MEMORY_LIMIT", .initial = "auto", .unset = "auto",           \
            .least = 64 * 1024, .most = UINT64_C(1) << 50,                                    \
            .help = "The most memory for windows, tables and dictionaries. `auto` is 2g, or " \
                    "three quarters of what the process may use if that is less."             \
    }

#define HASH_DICTIONARY_FLAG                                                         \
    {                                                                                \
        "dictionary", DECODING_FIELD(files, dictionaries),                           \
            .letter = 'D',                                                           \
            .help = "A dictionary that the container names by its hash. Repeatable." \
    }

/* The limits as numbers. */
uint64_t decoding_most_output(const struct decoding_order *order);
size_t decoding_most_memory(const struct decoding_order *order);
