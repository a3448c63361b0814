/* The reader's insides. A function that returns false or NULL has set the fault. */
#pragma once

#include "codec/brotli/container/reader.h"
#include "codec/brotli/decode/decoder.h"

#define NO_CHUNK SIZE_MAX

/* The most that is read or decoded in one step. */
enum { CONTAINER_PIECE = 256 * 1024 };

/* A chunk of data or metadata. Chunks are named by their place in the table. */
struct chunk {
    uint64_t offset, stored, size;
    size_t stream_start; /* the chunk that starts its stream: itself, unless it keeps a decoder */
    size_t partner;      /* the last chunk of the resource that it starts, or a repeat's original */
    struct kept *kept[2]; /* as a dictionary: itself, and all the parts that it starts */
    size_t fields_offset; /* where metadata waits in `originals`, or NO_CHUNK */
    uint16_t header_length;
    uint8_t type, codec, repeated;
    bool has_hash;
};

/* The decoding of one chunk, or of several that keep one decoder. */
struct stream {
    enum { STREAM_CLOSED, STREAM_OPEN, STREAM_BROKEN } state;
    size_t chunk;
    uint64_t taken, given; /* of that chunk's stored and decoded bytes */
    bool is_rework;        /* it decodes for a dictionary */
    struct brotli_decoder *decoder;
    struct brotli_dictionary *dictionary;
    struct container_fault fault; /* that broke it */
};

/* Where a reference leads: to chunks of the file, or to one of the caller's dictionaries. */
struct target {
    size_t first, last; /* NO_CHUNK for the latter */
    struct bytes supplied;
};

/* One of the caller's dictionaries. */
struct supplied {
    struct highway_hash hash; /* its own, or the one that it is taken for */
    enum { SUPPLIED_SPARE, SUPPLIED_MATCHED, SUPPLIED_GUESSED } use;
};

/* The one that container_read is in. */
struct resource {
    size_t chunk, last; /* the first is NO_CHUNK once it is over */
    uint64_t left;
    bool has_begun; /* the stream is in that chunk */
    struct highway hash;
};

struct container {
    struct container_source source;
    struct container_options options;
    struct container_fault fault;
    struct pool *pool;
    size_t memory;   /* held, apart from the decoder's */
    uint64_t output; /* decoded for the caller */
    uint64_t rework; /* spent on dictionaries */

    struct buffer window; /* the bytes of the file that were read last */
    uint64_t window_offset;

    struct chunk *chunks;
    size_t chunk_count, chunk_capacity;
    uint64_t directory_offset, footer_offset; /* 0 if there is none */
    size_t first_repeat;
    bool is_marked;

    struct supplied *supplied;
    struct stated_hash *stated; /* the resources' hashes, sorted */
    size_t stated_count;
    bool has_guessed;

    struct kept *kept; /* a list */
    uint64_t round, swept_round;

    struct buffer originals;
    struct field_codes *codes;

    struct stream stream;
    size_t next_chunk, resource_count;
    struct buffer fields;
    size_t fields_claimed;
    struct resource resource;
};

static inline uint64_t add_or_most(uint64_t a, uint64_t b) {
    return a + b < a ? UINT64_MAX : a + b;
}

/* access.c: faults, limits and the file's bytes. */

bool container_fail(struct container *container, enum container_fault_kind kind, const char *format,
                    ...) __attribute__((format(printf, 3, 4)));
/* Says "the chunk at byte N " and the phrase. */
bool container_refuse(struct container *container, uint64_t offset, const char *phrase);
bool container_lacks_memory(struct container *container);
/* Counts memory against the limit. */
bool container_claim(struct container *container, uint64_t size);
/* Counts work on dictionaries, in bytes, against its allowance. */
bool container_spend(struct container *container, uint64_t work);
bool container_check_output(struct container *container, uint64_t size);
bool container_goes_on(struct container *container);
/* Up to `length` bytes of the file; fewer only at its end, or past CHUNK_HEADER_MAX. They last
 * until the next call. */
bool container_view(struct container *container, uint64_t offset, uint64_t length,
                    struct bytes *view);
/* `length` may be NULL. */
bool container_header_at(struct container *container, uint64_t offset, struct chunk_header *header,
                         uint16_t *length);

/* layout.c: fills the table of chunks, and checks their order. */
bool layout_read(struct container *container);

/* directory.c: checks the central directory and the footer against the table. */
bool directory_check(struct container *container);

/* references.c */
bool references_prepare(struct container *container);
/* Only ever leads to earlier chunks, so there are no cycles. */
bool reference_follow(struct container *container, size_t from,
                      const struct chunk_reference *reference, struct target *target);

/* kept.c: the file's own dictionaries, decoded. */

enum { KEPT_OVERHEAD = 256 };

/* Starts a round. What the round finds or adds stays until the next. */
void kept_start_round(struct container *container);
const struct buffer *kept_find(struct container *container, struct target target);
/* Drops what this round has not used, if `size` more would pass half of the limit. */
void kept_make_room(struct container *container, uint64_t size);
/* Takes over `content`, for which its length and KEPT_OVERHEAD are claimed already. */
bool kept_add(struct container *container, struct target target, struct buffer content);
void kept_release(struct container *container);

/* dictionaries.c: keeps all that the stream of this chunk refers to. No stream may be open. */
bool dictionaries_load(struct container *container, size_t chunk);

/* stream.c */

/* Whether stream_seek gets to the chunk without starting anew, which needs its dictionaries. */
bool stream_leads_to(const struct container *container, const struct stream *stream, size_t chunk);
bool stream_seek(struct container *container, struct stream *stream, size_t chunk);
/* Appends a piece of the chunk that it is in. CONTAINER_DONE may come with the last one. */
enum container_step stream_read(struct container *container, struct stream *stream,
                                struct buffer *out);
bool stream_read_all(struct container *container, struct stream *stream, struct buffer *out);
void stream_close(struct stream *stream);

/* repeats.c */
bool repeats_pair(struct container *container);
bool repeats_remember(struct container *container, size_t chunk, struct bytes fields);
bool repeats_compare(struct container *container, size_t chunk, struct bytes fields);
