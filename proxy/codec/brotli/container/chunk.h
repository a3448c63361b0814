/* The header of a chunk in the framing format (RFC 9841 8.2, 8.4). */
#pragma once

#include "base/buffer.h"
#include "codec/brotli/container/highway.h"
#include "codec/brotli/dictionary.h"

/* A byte of flags follows it. */
#define CONTAINER_SIGNATURE "\x91\x0a\x42\x52"

/* The text names no key, so this is the project's choice. Stored files depend on it. */
#define CONTAINER_KEY ((struct highway_key){{0}})

enum {
    CONTAINER_HEAD_LENGTH = 5,
    /* Without this flag a container is one resource's data and nothing else. Section 8.1 says so,
     * and 8.4.12 the opposite. */
    CONTAINER_HAS_FOOTER = 1 << 2,

    CHUNK_REFERENCES_MAX = BROTLI_PREFIXES_MAX + 1,
    /* Two varints, four single bytes, and the hashes of the references and of the resource. */
    CHUNK_HEADER_MAX = 2 * 9 + 4 + (CHUNK_REFERENCES_MAX + 1) * 34,
};

enum chunk_type {
    CHUNK_PADDING,
    CHUNK_METADATA,
    CHUNK_DATA,
    CHUNK_FIRST_PART,
    CHUNK_MIDDLE_PART,
    CHUNK_LAST_PART,
    CHUNK_FOOTER_METADATA,
    CHUNK_GLOBAL_METADATA,
    CHUNK_REPEAT,
    CHUNK_DIRECTORY,
    CHUNK_FINAL_FOOTER,
};

enum chunk_codec { CHUNK_UNCOMPRESSED, CHUNK_KEEP_DECODER, CHUNK_BROTLI, CHUNK_SHARED_BROTLI };

struct chunk_reference {
    enum { REFER_TO_RESOURCE, REFER_TO_CHUNK, REFER_TO_HASH } source;
    enum brotli_dictionary_kind kind;
    uint64_t offset; /* of a chunk, for the first two sources */
    struct highway_hash hash;
};

struct chunk_references {
    size_t count;
    struct chunk_reference items[CHUNK_REFERENCES_MAX];
};

/* What a type or a codec does not have is zero. */
struct chunk_header {
    enum chunk_type type;
    enum chunk_codec codec;
    uint64_t stored; /* the length of what follows the header */
    uint64_t size;   /* and what that decodes to */
    bool is_hidden;
    bool has_hash;
    struct highway_hash hash; /* of the whole resource */
    enum chunk_type repeated; /* the type of the chunk that a repeat copies */
    struct chunk_references references;
};

static inline bool chunk_has_codec(enum chunk_type type) {
    return type != CHUNK_PADDING && type < CHUNK_DIRECTORY;
}

static inline bool chunk_is_data(enum chunk_type type) {
    return type >= CHUNK_DATA && type <= CHUNK_LAST_PART;
}

static inline bool chunk_starts_resource(enum chunk_type type) {
    return type == CHUNK_DATA || type == CHUNK_FIRST_PART;
}

static inline bool chunk_ends_resource(enum chunk_type type) {
    return type == CHUNK_DATA || type == CHUNK_LAST_PART;
}

/* Returns false if a chunk may have no more of that kind. */
bool chunk_add_reference(struct chunk_references *references, struct chunk_reference reference);

/* Takes a header from `in`, which has CHUNK_HEADER_MAX bytes or else the rest of the file.
 * Returns NULL, or what is wrong as a phrase to follow "the chunk". */
const char *chunk_take_header(struct bytes *in, struct chunk_header *header);
void chunk_append_header(const struct chunk_header *header, struct buffer *out);

/* The phrase for a chunk that the file ends in. */
extern const char chunk_is_cut[];
