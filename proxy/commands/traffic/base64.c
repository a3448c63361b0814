#include "commands/traffic/base64.h"

#include "config/scan.h"

#include <openssl/evp.h>

const char *base64_decode(struct bytes text, bool is_cut, struct buffer *content) {
    if (is_cut)
        text.length -= text.length % 4;
    buffer_clear(content);
    uint8_t *decoded = buffer_reserve(content, text.length);
    if (!decoded)
        return "out of memory";
    size_t padding = 0;
    while (padding < size_min(2, text.length) && text.data[text.length - 1 - padding] == '=')
        padding++;
    /* OpenSSL would pass over blanks, and take padding anywhere. */
    if (text.length > 0 && (!is_made_of((struct bytes){text.data, text.length - padding}, "+/") ||
                            EVP_DecodeBlock(decoded, text.data, (int)text.length) < 0))
        return "a binary message is not valid base64";
    content->length = text.length / 4 * 3 - padding;
    return NULL;
}
