#include "handshake/policy.h"

bool codec_list_has(const struct codec_list *list, enum codec_kind kind) {
    for (size_t i = 0; i < list->count; i++) {
        if (list->kinds[i] == kind)
            return true;
    }
    return false;
}

void codec_list_add(struct codec_list *list, enum codec_kind kind) {
    if (!codec_list_has(list, kind))
        list->kinds[list->count++] = kind;
}

const char *mode_name(enum mode mode) {
    static const char *const names[MODE_COUNT] = {
        [MODE_ADD] = "add",     [MODE_STRIP] = "strip", [MODE_RECOMPRESS] = "recompress",
        [MODE_PLAIN] = "plain", [MODE_PASS] = "pass",
    };
    return names[mode];
}
