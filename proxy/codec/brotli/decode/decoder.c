#include "codec/brotli/decode/decoder.h"

#include <stdlib.h>

#include "codec/brotli/decode/commands.h"

enum {
    /* Output leaves the ring in pieces of this size, while it is still in the cache. */
    PIECE_BYTES = 64 * 1024,
    /* A reset keeps a ring up to the usual window. Fresh pages cost more than decoding does. */
    KEPT_BYTES = 4 * 1024 * 1024,
    METADATA_NIBBLES = 7,
};

enum state {
    AT_STREAM_HEADER,
    AT_META_BLOCK_HEADER,
    IN_METADATA,
    IN_STORED_BYTES,
    IN_CODEBOOK,
    IN_COMMANDS,
    AT_FINAL_PADDING,
    STOPPED,
};

struct brotli_decoder {
    enum state state;
    enum step outcome; /* once it has stopped */
    struct bit_reader bits;
    bool large_window;
    bool is_last;  /* of this meta-block */
    uint32_t left; /* its bytes still to come */
    struct past past;
    struct meta_block *block; /* NULL until a compressed one comes */

    struct brotli_limits limits;
    struct allowance allowance;
    struct brotli_dictionary *own_dictionary;
};

/* Where one call's bytes go. */
struct output {
    struct buffer *buffer;
    size_t room;
};

/* WBITS (RFC 7932 9.1), or 0 for the first seven bits of the large-window mark. */
static unsigned take_window_bits(struct bit_reader *bits) {
    if (!bits_take(bits, 1))
        return 16;
    unsigned above_17 = (unsigned)bits_take(bits, 3);
    if (above_17 > 0)
        return 17 + above_17;
    unsigned above_8 = (unsigned)bits_take(bits, 3);
    return above_8 == 0 ? 17 : above_8 == 1 ? 0 : 8 + above_8;
}

static enum step read_stream_header(struct brotli_decoder *decoder) {
    struct bit_reader trial = bits_try(&decoder->bits);
    unsigned window_bits = take_window_bits(&trial);
    decoder->large_window = window_bits == 0;
    if (decoder->large_window && !bits_take(&trial, 1))
        window_bits = (unsigned)bits_take(&trial, 6);
    if (!bits_commit(&decoder->bits, &trial))
        return STEP_NEEDS_INPUT;
    if (window_bits < BROTLI_WINDOW_BITS_MIN || window_bits > BROTLI_LARGE_WINDOW_BITS_MAX)
        return FAULT_WINDOW_BITS;
    if (decoder->large_window && !decoder->limits.large_window)
        return FAULT_LARGE_WINDOW;
    if (decoder->limits.window_bits > 0 && window_bits > decoder->limits.window_bits)
        return FAULT_WINDOW_LIMIT;
    decoder->past.window_size = brotli_window_size(window_bits);
    decoder->past.ring.longest = decoder->past.window_size;
    decoder->state = AT_META_BLOCK_HEADER;
    return STEP_DONE;
}

struct meta_block_header {
    bool is_last;
    enum state body;
    uint32_t length;
    enum step verdict; /* counts only if the bits were all there */
};

/* A length has no more digits than it needs, but at least `fewest`. */
static void take_length(struct meta_block_header *header, struct bit_reader *bits, unsigned digits,
                        unsigned digit_bits, unsigned fewest) {
    uint32_t value = (uint32_t)bits_take(bits, digits * digit_bits);
    if (digits > fewest && value >> (digits - 1) * digit_bits == 0)
        header->verdict = FAULT_LENGTH_FORM;
    header->length = digits > 0 ? value + 1 : 0;
}

/* Up to ISUNCOMPRESSED (RFC 7932 9.2). */
static struct meta_block_header take_meta_block_header(struct bit_reader *bits) {
    struct meta_block_header header = {.is_last = bits_take(bits, 1), .body = AT_FINAL_PADDING};
    if (header.is_last && bits_take(bits, 1))
        return header;
    unsigned nibbles = 4 + (unsigned)bits_take(bits, 2);
    if (nibbles == METADATA_NIBBLES) {
        header.body = IN_METADATA;
        if (bits_take(bits, 1))
            header.verdict = FAULT_RESERVED_BIT;
        else
            take_length(&header, bits, (unsigned)bits_take(bits, 2), 8, 1);
    } else {
        take_length(&header, bits, nibbles, 4, 4);
        header.body = !header.is_last && bits_take(bits, 1) ? IN_STORED_BYTES : IN_CODEBOOK;
    }
    return header;
}

/* Any whole bytes that the reader then holds came from this call's input: what it keeps from an
 * earlier call is less than the unit that it went on to read. */
static enum step align(struct bit_reader *bits) {
    if (bits_take_padding(bits) != 0)
        return FAULT_PADDING;
    bits_put_back(bits, SIZE_MAX);
    return STEP_DONE;
}

static enum step begin_codebook(struct brotli_decoder *decoder) {
    if (!decoder->block) {
        void *block;
        enum step step = allowance_take(&decoder->allowance, sizeof *decoder->block, 0, &block);
        if (step != STEP_DONE)
            return step;
        decoder->block = block;
    }
    brotli_codebook_begin(&decoder->block->book, decoder->large_window);
    return STEP_DONE;
}

static enum step read_meta_block_header(struct brotli_decoder *decoder) {
    struct bit_reader trial = bits_try(&decoder->bits);
    struct meta_block_header header = take_meta_block_header(&trial);
    if (!bits_commit(&decoder->bits, &trial))
        return STEP_NEEDS_INPUT;
    if (header.verdict != STEP_DONE)
        return header.verdict;
    decoder->is_last = header.is_last;
    decoder->left = header.length;
    decoder->state = header.body;
    return header.body == IN_CODEBOOK ? begin_codebook(decoder) : align(&decoder->bits);
}

static enum step end_meta_block(struct brotli_decoder *decoder) {
    decoder->state = decoder->is_last ? AT_FINAL_PADDING : AT_META_BLOCK_HEADER;
    return STEP_DONE;
}

static enum step skip_metadata(struct brotli_decoder *decoder) {
    decoder->left -= (uint32_t)bits_take_bytes(&decoder->bits, decoder->left).length;
    return decoder->left > 0 ? STEP_NEEDS_INPUT : end_meta_block(decoder);
}

static enum step read_codebook(struct brotli_decoder *decoder) {
    struct meta_block *block = decoder->block;
    enum step step = brotli_codebook_read(&block->book, &decoder->bits, &decoder->allowance);
    if (step == STEP_DONE) {
        brotli_commands_begin(block, decoder->left);
        decoder->state = IN_COMMANDS;
    }
    return step;
}

static enum step store_bytes(struct brotli_decoder *decoder, size_t room) {
    struct ring *ring = &decoder->past.ring;
    struct bytes stored = bits_take_bytes(&decoder->bits, size_min(decoder->left, room));
    memcpy(ring->data + ring->position, stored.data, stored.length);
    ring->position += stored.length;
    if (stored.length == decoder->left)
        return STEP_DONE;
    return stored.length == room ? STEP_NEEDS_ROOM : STEP_NEEDS_INPUT;
}

/* Decodes a piece of a meta-block into the ring, and hands it on. */
static enum step produce(struct brotli_decoder *decoder, struct output *output) {
    if (output->room == 0)
        return STEP_NEEDS_ROOM;
    struct ring *ring = &decoder->past.ring;
    enum step step = brotli_ring_open(ring, &decoder->allowance, decoder->left);
    if (step != STEP_DONE)
        return step;
    size_t start = ring->position;
    size_t room = size_min(size_min(output->room, PIECE_BYTES), ring->capacity - start);
    step = decoder->state == IN_STORED_BYTES
               ? store_bytes(decoder, room)
               : brotli_commands_run(decoder->block, &decoder->past, &decoder->bits, room);

    struct bytes piece = {ring->data + start, ring->position - start};
    buffer_append(output->buffer, piece);
    if (output->buffer->failed)
        return FAULT_NO_MEMORY;
    output->room -= piece.length;
    decoder->left -= (uint32_t)piece.length;
    if (step == STEP_DONE)
        return end_meta_block(decoder);
    return step == STEP_NEEDS_ROOM ? STEP_DONE : step;
}

static enum step advance(struct brotli_decoder *decoder, struct output *output) {
    switch (decoder->state) {
    case AT_STREAM_HEADER:
        return read_stream_header(decoder);
    case AT_META_BLOCK_HEADER:
        return read_meta_block_header(decoder);
    case IN_METADATA:
        return skip_metadata(decoder);
    case IN_CODEBOOK:
        return read_codebook(decoder);
    case IN_STORED_BYTES:
    case IN_COMMANDS:
        return produce(decoder, output);
    case AT_FINAL_PADDING:
        return bits_take_padding(&decoder->bits) == 0 ? STEP_ENDED : FAULT_PADDING;
    case STOPPED:
        break;
    }
    return decoder->outcome;
}

enum brotli_status brotli_decode(struct brotli_decoder *decoder, struct bytes *in,
                                 struct buffer *out, size_t room) {
    struct bit_reader *bits = &decoder->bits;
    const uint8_t *start = in->length > 0 ? in->data : (const uint8_t *)"";
    bits->next = start;
    bits->end = start + in->length;
    struct output output = {out, room};
    enum step step;
    do
        step = advance(decoder, &output);
    while (step == STEP_DONE);

    if (step != STEP_NEEDS_INPUT)
        bits_put_back(bits, (size_t)(bits->next - start));
    bytes_take(in, (size_t)(bits->next - start));
    if (step >= STEP_ENDED) {
        decoder->state = STOPPED;
        decoder->outcome = step;
    }
    return brotli_step_meanings[step].status;
}

const char *brotli_decoder_fault(const struct brotli_decoder *decoder) {
    return brotli_step_meanings[decoder->outcome].fault;
}

bool brotli_decoder_is_flushed(const struct brotli_decoder *decoder) {
    return decoder->state <= AT_META_BLOCK_HEADER && decoder->bits.count == 0;
}

void brotli_decoder_reset(struct brotli_decoder *decoder) {
    decoder->state = AT_STREAM_HEADER;
    decoder->outcome = STEP_DONE;
    decoder->bits = (struct bit_reader){0};
    for (size_t age = 0; age < COUNT_OF(decoder->past.distances); age++)
        decoder->past.distances[age] = brotli_first_distances[age];
    brotli_ring_clear(&decoder->past.ring);
    /* What is kept must not stand in the way of a stream that divides its limit otherwise. */
    bool crowded = decoder->allowance.spare < decoder->limits.memory / 2;
    if (crowded || decoder->past.ring.capacity > KEPT_BYTES)
        brotli_decoder_rest(decoder);
}

void brotli_decoder_rest(struct brotli_decoder *decoder) {
    if (decoder->state == STOPPED)
        brotli_ring_clear(&decoder->past.ring);
    else if (decoder->state > AT_META_BLOCK_HEADER)
        return;
    brotli_ring_trim(&decoder->past.ring, &decoder->allowance);
    if (decoder->block)
        brotli_codebook_release(&decoder->block->book, &decoder->allowance);
    allowance_give(&decoder->allowance, decoder->block, sizeof *decoder->block);
    decoder->block = NULL;
}

struct brotli_decoder *brotli_decoder_new(const struct brotli_dictionary *dictionary,
                                          struct pool *pool, struct brotli_limits limits) {
    struct brotli_decoder *decoder = calloc(1, sizeof *decoder);
    if (!decoder)
        return NULL;
    if (!dictionary)
        dictionary = decoder->own_dictionary = brotli_dictionary_new();
    if (!dictionary) {
        free(decoder);
        return NULL;
    }
    decoder->past.dictionary = dictionary;
    decoder->limits = limits;
    decoder->allowance = (struct allowance){pool, limits.memory > 0 ? limits.memory : SIZE_MAX};
    brotli_decoder_reset(decoder);
    return decoder;
}

void brotli_decoder_free(struct brotli_decoder *decoder) {
    if (!decoder)
        return;
    brotli_decoder_reset(decoder);
    brotli_decoder_rest(decoder);
    brotli_dictionary_free(decoder->own_dictionary);
    free(decoder);
}
