#include "handshake/policy.h"

const char *mode_name(enum mode mode) {
    static const char *const names[MODE_COUNT] = {
        [MODE_ADD] = "add",     [MODE_STRIP] = "strip", [MODE_RECOMPRESS] = "recompress",
        [MODE_PLAIN] = "plain", [MODE_PASS] = "pass",
    };
    return names[mode];
}
