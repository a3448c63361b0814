#include "ws/utf8.h"

#include "ws/utf8_vector.h"

/* Inside a character, the state holds how many bytes are missing and the range of the next one. */
enum { BETWEEN_CHARACTERS = 0, INVALID = 0xff };

static inline uint32_t expect(uint32_t missing, uint32_t lowest, uint32_t highest) {
    return missing | lowest << 8 | highest << 16;
}

/* The syntax of RFC 3629 4. */
static inline uint32_t after_first_byte(uint8_t byte) {
    if (byte < 0x80)
        return BETWEEN_CHARACTERS;
    if (byte < 0xc2 || byte > 0xf4)
        return INVALID;
    if (byte < UTF8_LEAD_OF_3)
        return expect(1, 0x80, 0xbf);
    if (byte < UTF8_LEAD_OF_4)
        return expect(2, byte == 0xe0 ? 0xa0 : 0x80, byte == 0xed ? 0x9f : 0xbf);
    return expect(3, byte == 0xf0 ? 0x90 : 0x80, byte == 0xf4 ? 0x8f : 0xbf);
}

static inline uint32_t step(uint32_t state, uint8_t byte) {
    if (state == BETWEEN_CHARACTERS)
        return after_first_byte(byte);
    if (state == INVALID || byte < (uint8_t)(state >> 8) || byte > (uint8_t)(state >> 16))
        return INVALID;
    uint8_t missing = (uint8_t)state;
    return missing == 1 ? BETWEEN_CHARACTERS : expect(missing - 1, 0x80, 0xbf);
}

static uint32_t step_through(struct bytes text) {
    uint32_t state = BETWEEN_CHARACTERS;
    for (size_t at = 0; at < text.length; at++)
        state = step(state, text.data[at]);
    return state;
}

static inline bool is_ascii_word(const uint8_t *data) {
    uint64_t word;
    memcpy(&word, data, sizeof word);
    return (word & 0x8080808080808080U) == 0;
}

static inline size_t count_ascii_portable(struct bytes text) {
    size_t at = 0;
    if (text.length >= sizeof(uint64_t)) {
        size_t last = text.length - sizeof(uint64_t);
        while (at < last && is_ascii_word(text.data + at))
            at += sizeof(uint64_t);
        if (at >= last && is_ascii_word(text.data + last))
            return text.length;
    }
    while (at < text.length && text.data[at] < 0x80)
        at++;
    return at;
}

static inline size_t count_ascii(enum cpu_level cpu, struct bytes text) {
    if (cpu == CPU_PORTABLE || text.length < UTF8_NARROW_BLOCK)
        return count_ascii_portable(text);
#if defined(__x86_64__)
    if (cpu == CPU_AVX2 && text.length >= UTF8_WIDE_BLOCK)
        return utf8_count_ascii_avx2(text);
    return utf8_count_ascii_sse2(text);
#elif defined(__aarch64__)
    return utf8_count_ascii_neon(text);
#else
    return count_ascii_portable(text);
#endif
}

/* Steps through what is not ASCII and skips the rest. */
static uint32_t check_runs(enum cpu_level cpu, struct bytes text) {
    uint32_t state = BETWEEN_CHARACTERS;
    while (text.length > 0 && state != INVALID) {
        if (state == BETWEEN_CHARACTERS && text.data[0] < 0x80)
            bytes_take(&text, count_ascii(cpu, text));
        else
            state = step(state, *bytes_take(&text, 1).data);
    }
    return state;
}

/* The state after a text whose inside is valid: its first bytes and last character decide. */
__attribute__((unused)) static uint32_t check_ends(struct bytes text) {
    if (step_through((struct bytes){text.data, UTF8_CONTEXT}) == INVALID)
        return INVALID;
    size_t last = text.length - 1;
    while ((text.data[last] & 0xc0) == 0x80)
        last--;
    bytes_take(&text, last);
    return step_through(text);
}

/* The state after `text`, which starts between characters. Kept out of line so that a text of
 * ASCII alone does not pay for its registers. */
__attribute__((noinline)) static uint32_t check_mixed(enum cpu_level cpu, struct bytes text) {
#if defined(__x86_64__)
    if (cpu == CPU_AVX2 && text.length >= UTF8_CONTEXT + UTF8_WIDE_BLOCK)
        return utf8_check_inside_avx2(text) ? check_ends(text) : INVALID;
#elif defined(__aarch64__)
    if (cpu == CPU_NEON && text.length >= UTF8_CONTEXT + UTF8_NARROW_BLOCK)
        return utf8_check_inside_neon(text) ? check_ends(text) : INVALID;
#endif
    return check_runs(cpu, text);
}

bool utf8_feed(enum cpu_level cpu, struct utf8_check *check, struct bytes piece) {
    while (check->state != BETWEEN_CHARACTERS) {
        if (check->state == INVALID || piece.length == 0)
            return check->state != INVALID;
        check->state = step(check->state, *bytes_take(&piece, 1).data);
    }
    size_t ascii = count_ascii(cpu, piece);
    if (ascii == piece.length)
        return true;
    bytes_take(&piece, ascii);
    check->state = check_mixed(cpu, piece);
    return check->state != INVALID;
}
