#include "config/text_file.h"

#include "ws/utf8.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#define BYTE_ORDER_MARK "\xef\xbb\xbf"

enum {
    FILE_MOST = 1024 * 1024, /* room for thousands of routes; more is the wrong file */
    READ_SIZE = 16 * 1024,
    DOS_END_OF_FILE = 0x1a,
};

static const char *read_all(int descriptor, struct buffer *raw) {
    while (raw->length <= FILE_MOST) {
        uint8_t *end = buffer_reserve(raw, READ_SIZE);
        ssize_t count = end ? read(descriptor, end, READ_SIZE) : -1;
        if (count == 0)
            return NULL;
        if (count > 0)
            raw->length += (size_t)count;
        else if (!end || errno != EINTR)
            return strerror(end ? errno : ENOMEM);
    }
    return "it is larger than 1 MiB";
}

static void append_utf8(struct buffer *out, uint32_t point) {
    static const uint8_t leads[] = {0x00, 0xc0, 0xe0, 0xf0};
    size_t trailing = (size_t)(point >= 0x80) + (point >= 0x800) + (point >= 0x10000);
    uint8_t encoded[4];
    for (size_t i = trailing; i > 0; i--, point >>= 6)
        encoded[i] = 0x80 | (point & 0x3f);
    encoded[0] = leads[trailing] | (uint8_t)point;
    buffer_append(out, (struct bytes){encoded, trailing + 1});
}

static uint32_t take_unit(struct bytes *raw, bool big_endian) {
    const uint8_t *pair = bytes_take(raw, 2).data;
    return (uint32_t)pair[!big_endian] << 8 | pair[big_endian];
}

/* Not iconv, which loads modules that a small container image may lack. */
static bool decode_utf16(struct bytes raw, bool big_endian, struct buffer *out) {
    while (raw.length >= 2) {
        uint32_t point = take_unit(&raw, big_endian);
        if (point >= 0xd800 && point <= 0xdfff) {
            uint32_t low = raw.length >= 2 ? take_unit(&raw, big_endian) : 0;
            if (point >= 0xdc00 || low < 0xdc00 || low > 0xdfff)
                return false;
            point = 0x10000 + ((point - 0xd800) << 10) + (low - 0xdc00);
        }
        append_utf8(out, point);
    }
    return raw.length == 0;
}

static const char *append_plain(struct bytes utf8, struct buffer *text) {
    while (utf8.length > 0 && utf8.data[utf8.length - 1] == DOS_END_OF_FILE)
        utf8.length--;
    while (utf8.length > 0) {
        /* A mark can stand anywhere once files have been joined. */
        if (bytes_start_with(utf8, BYTE_ORDER_MARK)) {
            bytes_take(&utf8, 3);
            continue;
        }
        struct bytes byte = bytes_take(&utf8, 1);
        if (*byte.data == 0)
            return "it is not text in UTF-8 or UTF-16";
        if (*byte.data != '\r')
            buffer_append(text, byte);
        else if (!bytes_start_with(utf8, "\n") && !bytes_start_with(utf8, "\r\n"))
            buffer_append_text(text, "\n");
    }
    return text->failed ? strerror(ENOMEM) : NULL;
}

/* Without a mark, UTF-16 shows in the zero half of its first character. */
static const char *decode(struct bytes raw, struct buffer *text) {
    if (raw.length < 2)
        return append_plain(raw, text);
    bool big_endian = bytes_start_with(raw, "\xfe\xff") || raw.data[0] == 0;
    bool little_endian = bytes_start_with(raw, "\xff\xfe") || raw.data[1] == 0;
    if (!big_endian && !little_endian)
        return append_plain(raw, text);
    struct buffer utf8 = {0};
    const char *problem = "it is not valid UTF-16";
    if (decode_utf16(raw, big_endian, &utf8))
        problem = utf8.failed ? strerror(ENOMEM) : append_plain(buffer_bytes(&utf8), text);
    buffer_release(&utf8);
    return problem;
}

const char *text_file_read(const char *path, struct buffer *text) {
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (descriptor < 0)
        return strerror(errno);
    struct buffer raw = {0};
    const char *problem = read_all(descriptor, &raw);
    close(descriptor);
    if (!problem && raw.data)
        problem = decode(buffer_bytes(&raw), text);
    buffer_release(&raw);
    return problem;
}

bool is_line_of_text(struct bytes text) {
    struct utf8_check check = {0};
    return utf8_feed(CPU_PORTABLE, &check, text) && utf8_complete(check) &&
           !bytes_contain(text, "\n") && !bytes_contain(text, "\r") &&
           !bytes_contain(text, BYTE_ORDER_MARK);
}
