#include "commands/traffic/trials.h"

/* clang-format off */
const struct trial trials[TRIAL_COUNT] = {
    {"fast",                  "",                                         {CODEC_DEFLATE, 15, true, NULL}, LEVEL_FAST, false},
    {"fast, 12-bit window",   "--window-bits 12",                         {CODEC_DEFLATE, 12, true, NULL}, LEVEL_FAST, false},
    {"fast, 10-bit window",   "--window-bits 10",                         {CODEC_DEFLATE, 10, true, NULL}, LEVEL_FAST, false},
    {"fast, no takeover",     "--context-takeover off",                   {CODEC_DEFLATE, 15, false, NULL}, LEVEL_FAST, false},
    {"fast, always compress", "--always-compress on",                     {CODEC_DEFLATE, 15, true, NULL}, LEVEL_FAST, true},
    {"zlib 6",                "--level 6",                                {CODEC_DEFLATE, 15, true, NULL}, 6, false},
    {"zlib 6, 12-bit window", "--level 6 --window-bits 12",               {CODEC_DEFLATE, 12, true, NULL}, 6, false},
    {"zlib 6, no takeover",   "--level 6 --context-takeover off",         {CODEC_DEFLATE, 15, false, NULL}, 6, false},
    {"permessage-brotli",     "--client-codecs brotli",                   {CODEC_BROTLI, PLAIN_BROTLI_BITS, false, NULL}, LEVEL_FAST, false},
    {"Shared Brotli",         "--dictionary FILE",                        {CODEC_SHARED_BROTLI, SHARED_BROTLI_BITS_USUAL, true, NULL}, LEVEL_FAST, false},
    {"Shared, no takeover",   "--dictionary FILE --context-takeover off", {CODEC_SHARED_BROTLI, SHARED_BROTLI_BITS_USUAL, false, NULL}, LEVEL_FAST, false},
};
/* clang-format on */
