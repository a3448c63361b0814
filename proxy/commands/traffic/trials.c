#include "commands/traffic/trials.h"

#include "base/bytes.h"

/* clang-format off */
const struct trial trials[] = {
    {"fast",                  "",                                 LEVEL_FAST, {CODEC_DEFLATE, 15, true, NULL}},
    {"fast, 12-bit window",   "--window-bits 12",                 LEVEL_FAST, {CODEC_DEFLATE, 12, true, NULL}},
    {"fast, 10-bit window",   "--window-bits 10",                 LEVEL_FAST, {CODEC_DEFLATE, 10, true, NULL}},
    {"fast, no takeover",     "--context-takeover off",           LEVEL_FAST, {CODEC_DEFLATE, 15, false, NULL}},
    {"zlib 6",                "--level 6",                        6,          {CODEC_DEFLATE, 15, true, NULL}},
    {"zlib 6, 12-bit window", "--level 6 --window-bits 12",       6,          {CODEC_DEFLATE, 12, true, NULL}},
    {"zlib 6, no takeover",   "--level 6 --context-takeover off", 6,          {CODEC_DEFLATE, 15, false, NULL}},
};
/* clang-format on */

const size_t trial_count = COUNT_OF(trials);
_Static_assert(COUNT_OF(trials) <= TRIALS_MAX, "raise TRIALS_MAX");
