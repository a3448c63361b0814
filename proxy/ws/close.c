#include "ws/close.h"

enum { CODE_SIZE = 2 };

uint16_t close_code(struct bytes payload) {
    if (payload.length < CODE_SIZE)
        return CLOSE_NO_STATUS;
    return (uint16_t)(payload.data[0] << 8 | payload.data[1]);
}

struct bytes close_reason(struct bytes payload) {
    bytes_take(&payload, CODE_SIZE);
    return payload;
}

bool close_code_is_valid(struct bytes payload) {
    /* 1012 to 1014 are not in the RFC; IANA registered them later. */
    uint16_t code = close_code(payload);
    return payload.length == 0 || (code >= 1000 && code <= 1003) ||
           (code >= 1007 && code <= 1014) || (code >= 3000 && code <= 4999);
}

struct bytes close_write(uint16_t code, const char *reason, uint8_t out[CONTROL_PAYLOAD_MAX]) {
    size_t length = strnlen(reason, CONTROL_PAYLOAD_MAX - CODE_SIZE);
    out[0] = (uint8_t)(code >> 8);
    out[1] = (uint8_t)code;
    memcpy(out + CODE_SIZE, reason, length);
    return (struct bytes){out, CODE_SIZE + length};
}
