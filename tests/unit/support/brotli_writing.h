/* Brotli streams and serialized dictionaries, put together field by field from the
 * specifications. They hold what no encoder at hand writes. */
#pragma once

#include "base/buffer.h"
#include "codec/brotli/context.h"
#include "codec/brotli/transform.h"

struct handmade {
    struct buffer bytes;
    unsigned free_bits; /* of the last byte */
    bool large_window;
    enum brotli_context_mode context_mode; /* of the meta-blocks to come */
};

/* A stream's header, which is the large one above 24 bits. */
struct handmade handmade_begin(unsigned window_bits);
void handmade_bits(struct handmade *stream, uint64_t value, unsigned count);

/* An uncompressed meta-block. */
void handmade_stored(struct handmade *stream, struct bytes content);

/* A compressed meta-block of `length` bytes up to its three prefix codes. */
void handmade_header(struct handmade *stream, size_t length);
/* A prefix code of one symbol. */
void handmade_sole_symbol(struct handmade *stream, unsigned symbol, unsigned alphabet_bits);

/* A meta-block of `length` bytes, with one command that copies `count` bytes or a word of as many.
 * The second takes a symbol below 16 in place of the distance. */
void handmade_copy(struct handmade *stream, size_t length, size_t count, uint64_t distance);
void handmade_copy_recent(struct handmade *stream, size_t length, size_t count, unsigned symbol);

/* Adds the empty last meta-block, and returns the whole. The caller releases `bytes`. */
struct bytes handmade_end(struct handmade *stream);

/* The parts of a serialized dictionary. The counts and what follows the lists are plain bytes. */
void serialize_prefix(struct buffer *file, struct bytes prefix); /* with the signature */
/* `words` are a power of two, from 2 up, of words of one length. */
void serialize_words(struct buffer *file, size_t length, struct bytes words);
void serialize_transforms(struct buffer *file, const struct brotli_transform *transforms,
                          size_t count);

/* Appends a dictionary that has every part: the prefix "a prefix", the words "word", "WORK",
 * "five!" and "FIVE?", three transforms, three lexicons and a context map. */
void serialize_sample(struct buffer *file);
