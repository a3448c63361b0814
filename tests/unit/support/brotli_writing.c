#include "support/brotli_writing.h"

#include "codec/brotli/format.h"
#include "support/unit.h"

void handmade_bits(struct handmade *stream, uint64_t value, unsigned count) {
    for (; count > 0; count--, value >>= 1) {
        if (stream->free_bits == 0) {
            buffer_append(&stream->bytes, BYTES("\0"));
            stream->free_bits = 8;
        }
        stream->bytes.data[stream->bytes.length - 1] |= (value & 1) << (8 - stream->free_bits--);
    }
}

struct handmade handmade_begin(unsigned window_bits) {
    struct handmade stream = {.large_window = window_bits > BROTLI_WINDOW_BITS_MAX};
    if (stream.large_window)
        handmade_bits(&stream, BROTLI_LARGE_WINDOW_MARK | window_bits << 8, 14);
    else if (window_bits > 17)
        handmade_bits(&stream, 1 | (window_bits - 17) << 1, 4);
    else if (window_bits == 16)
        handmade_bits(&stream, 0, 1);
    else
        handmade_bits(&stream, 1 | (window_bits == 17 ? 0 : window_bits - 8) << 4, 7);
    return stream;
}

static void put_length(struct handmade *stream, size_t length, bool stored) {
    unsigned nibbles = length > 1 << 20 ? 6 : length > 1 << 16 ? 5 : 4;
    handmade_bits(stream, 0, 1);
    handmade_bits(stream, nibbles - 4, 2);
    handmade_bits(stream, length - 1, 4 * nibbles);
    handmade_bits(stream, stored, 1);
}

void handmade_stored(struct handmade *stream, struct bytes content) {
    put_length(stream, content.length, true);
    stream->free_bits = 0;
    buffer_append(&stream->bytes, content);
}

void handmade_header(struct handmade *stream, size_t length) {
    put_length(stream, length, false);
    handmade_bits(stream, 0, 3 + 6); /* one block type each, no postfix, no direct distances */
    handmade_bits(stream, stream->context_mode, 2);
    handmade_bits(stream, 0, 2); /* no context maps */
}

void handmade_sole_symbol(struct handmade *stream, unsigned symbol, unsigned alphabet_bits) {
    handmade_bits(stream, 1, 4);
    handmade_bits(stream, symbol, alphabet_bits);
}

void handmade_copy_recent(struct handmade *stream, size_t length, size_t count, unsigned symbol) {
    static const unsigned first_commands[] = {128, 192, 384};
    unsigned code = BROTLI_LENGTH_CODES - 1;
    while (brotli_copy_ranges[code].base > count)
        code--;
    handmade_header(stream, length);
    handmade_sole_symbol(stream, 0, 8);
    handmade_sole_symbol(stream, first_commands[code / 8] + code % 8, 10);
    handmade_sole_symbol(stream, symbol, stream->large_window ? 8 : 6);
    handmade_bits(stream, count - brotli_copy_ranges[code].base,
                  brotli_copy_ranges[code].extra_bits);
}

void handmade_copy(struct handmade *stream, size_t length, size_t count, uint64_t distance) {
    uint64_t value = distance + 3;
    unsigned extra_bits = 62 - (unsigned)__builtin_clzll(value);
    unsigned symbol = BROTLI_RECENT_SYMBOLS + 2 * (extra_bits - 1) + (value >> extra_bits & 1);
    handmade_copy_recent(stream, length, count, symbol);
    handmade_bits(stream, value, extra_bits);
}

struct bytes handmade_end(struct handmade *stream) {
    handmade_bits(stream, 3, 2);
    return buffer_bytes(&stream->bytes);
}

static void put_byte(struct buffer *file, size_t value) {
    buffer_append(file, (struct bytes){&(uint8_t){(uint8_t)value}, 1});
}

static void put_two_bytes(struct buffer *file, size_t value) {
    put_byte(file, value);
    put_byte(file, value >> 8);
}

void serialize_prefix(struct buffer *file, struct bytes prefix) {
    buffer_append(file, BYTES("\x91\x00"));
    size_t length = prefix.length;
    for (; length >= 0x80; length >>= 7)
        put_byte(file, length | 0x80);
    put_byte(file, length);
    buffer_append(file, prefix);
}

void serialize_words(struct buffer *file, size_t length, struct bytes words) {
    for (size_t each = BROTLI_WORD_MIN; each <= BROTLI_WORD_MAX; each++)
        put_byte(file, each == length ? (size_t)__builtin_ctzll(words.length / length) : 0);
    buffer_append(file, words);
}

/* Returns the index that the affix gets. The empty one comes last. */
static size_t add_affix(struct buffer *affixes, size_t *count, struct bytes affix, size_t empty) {
    if (affix.length == 0)
        return empty;
    put_byte(affixes, affix.length);
    buffer_append(affixes, affix);
    return (*count)++;
}

void serialize_transforms(struct buffer *file, const struct brotli_transform *transforms,
                          size_t count) {
    size_t empty = 0, added = 0;
    bool shifts = false;
    for (size_t i = 0; i < count; i++) {
        empty += (transforms[i].prefix.length > 0) + (transforms[i].suffix.length > 0);
        shifts |= transforms[i].operation >= BROTLI_SHIFT_FIRST;
    }
    struct buffer affixes = {0}, triplets = {0};
    for (size_t i = 0; i < count; i++) {
        put_byte(&triplets, add_affix(&affixes, &added, transforms[i].prefix, empty));
        put_byte(&triplets, transforms[i].operation);
        put_byte(&triplets, add_affix(&affixes, &added, transforms[i].suffix, empty));
    }
    put_byte(&affixes, 0);
    put_two_bytes(file, affixes.length);
    buffer_append(file, buffer_bytes(&affixes));
    put_byte(file, count);
    buffer_append(file, buffer_bytes(&triplets));
    for (size_t i = 0; shifts && i < count; i++)
        put_two_bytes(file, transforms[i].parameter);
    buffer_release(&affixes);
    buffer_release(&triplets);
}

void serialize_sample(struct buffer *file) {
    const struct brotli_transform transforms[] = {
        {.operation = BROTLI_IDENTITY},
        {BYTES("<"), BROTLI_SHIFT_ALL, 1, BYTES(">")},
        {.operation = BROTLI_OMIT_FIRST_9},
    };
    serialize_prefix(file, BYTES("a prefix"));
    put_byte(file, 2);
    serialize_words(file, 4, BYTES("wordWORK"));
    serialize_words(file, 5, BYTES("five!FIVE?"));
    put_byte(file, 1);
    serialize_transforms(file, transforms, COUNT_OF(transforms));
    /* Either word list with those transforms, then the built-in lexicon. */
    buffer_append(file, BYTES("\3"
                              "\0\0\1\0\2\1"
                              "\1"));
    for (size_t context = 0; context < BROTLI_CONTEXTS; context++)
        put_byte(file, context % 3);
}
