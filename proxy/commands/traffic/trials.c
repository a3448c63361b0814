#include "commands/traffic/trials.h"

/* clang-format off */
const struct trial trials[TRIAL_COUNT] = {
    {"fast",                  "",                                         LEVEL_FAST, {CODEC_DEFLATE, 15, true, NULL}},
    {"fast, 12-bit window",   "--window-bits 12",                         LEVEL_FAST, {CODEC_DEFLATE, 12, true, NULL}},
    {"fast, 10-bit window",   "--window-bits 10",                         LEVEL_FAST, {CODEC_DEFLATE, 10, true, NULL}},
    {"fast, no takeover",     "--context-takeover off",                   LEVEL_FAST, {CODEC_DEFLATE, 15, false, NULL}},
    {"zlib 6",                "--level 6",                                6,          {CODEC_DEFLATE, 15, true, NULL}},
    {"zlib 6, 12-bit window", "--level 6 --window-bits 12",               6,          {CODEC_DEFLATE, 12, true, NULL}},
    {"zlib 6, no takeover",   "--level 6 --context-takeover off",         6,          {CODEC_DEFLATE, 15, false, NULL}},
    {"permessage-brotli",     "--client-codecs brotli",                   LEVEL_FAST, {CODEC_BROTLI, PLAIN_BROTLI_BITS, false, NULL}},
    {"Shared Brotli",         "--dictionary FILE",                        LEVEL_FAST, {CODEC_SHARED_BROTLI, SHARED_BROTLI_BITS_USUAL, true, NULL}},
    {"Shared, no takeover",   "--dictionary FILE --context-takeover off", LEVEL_FAST, {CODEC_SHARED_BROTLI, SHARED_BROTLI_BITS_USUAL, false, NULL}},
};
/* clang-format on */
