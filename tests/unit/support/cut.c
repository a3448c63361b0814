#include "support/cut.h"

bool cut_next(struct cut *cut, size_t length) {
    if (cut->later == 0) {
        *cut = (struct cut){1, 1};
        return true;
    }
    *cut = (struct cut){cut->later == 1 ? 1 : cut->first + 1, SIZE_MAX};
    return cut->first <= length;
}

struct bytes cut_take(struct cut *cut, struct bytes *rest) {
    struct bytes part = bytes_take(rest, cut->first);
    cut->first = cut->later;
    return part;
}
