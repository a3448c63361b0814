#include "handshake/lax_chunks.h"

#include <ctype.h>

static enum lax_state after_size_byte(struct lax_chunks *chunks, uint8_t byte) {
    if (chunks->state != LAX_SIZE_LINE && isxdigit(byte)) {
        if (chunks->size > UINT64_MAX / 16)
            return LAX_INVALID;
        chunks->size = chunks->size * 16 + (isdigit(byte) ? byte - '0' : tolower(byte) - 'a' + 10);
        return LAX_SIZE;
    }
    if (chunks->state == LAX_SIZE_START)
        return byte == ' ' ? LAX_SIZE_START : LAX_INVALID;
    if (byte == '\n')
        return chunks->size > 0 ? LAX_DATA : LAX_TRAILER_START;
    bool may_follow_digits = byte == ';' || byte == ' ' || byte == '\t' || byte == '\r';
    return chunks->state == LAX_SIZE_LINE || may_follow_digits ? LAX_SIZE_LINE : LAX_INVALID;
}

static enum lax_state after_byte(struct lax_chunks *chunks, uint8_t byte) {
    switch (chunks->state) {
    case LAX_DATA_END:
        if (byte == '\r')
            return LAX_DATA_END;
        return byte == '\n' ? LAX_SIZE_START : LAX_INVALID;
    case LAX_TRAILER_START:
        if (byte == '\r')
            return LAX_TRAILER_START;
        return byte == '\n' ? LAX_DONE : LAX_TRAILER;
    case LAX_TRAILER:
        return byte == '\n' ? LAX_TRAILER_START : LAX_TRAILER;
    default:
        return after_size_byte(chunks, byte);
    }
}

void lax_chunks_read(struct lax_chunks *chunks, struct bytes *in) {
    while (in->length > 0 && chunks->state < LAX_DONE) {
        if (chunks->state == LAX_DATA) {
            chunks->size -=
                bytes_take(in, chunks->size < in->length ? chunks->size : in->length).length;
            chunks->state = chunks->size > 0 ? LAX_DATA : LAX_DATA_END;
        } else {
            chunks->state = after_byte(chunks, *bytes_take(in, 1).data);
        }
    }
}
