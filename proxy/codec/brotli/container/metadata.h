/* The content of a metadata chunk (RFC 9841 8.3), and the two fields that this project adds. */
#pragma once

#include "codec/brotli/container/chunk.h"

#include <time.h>

/* The whole of an uncompressed global metadata chunk that comes first. It promises that all hashes
 * were made with CONTAINER_KEY, and that each resource's metadata is sealed. */
#define METADATA_MARK "WS\x09wspress 1"

struct metadata {
    struct bytes name; /* no address if there is none; any bytes, although it should be UTF-8 */
    bool has_time;
    int64_t time; /* of the last change, in microseconds since 1970 */
};

struct metadata_field {
    char code[2];
    struct bytes value;
};

/* Returns false at the end of `fields`, and leaves them as they were if the next is cut short. */
bool metadata_take_field(struct bytes *fields, struct metadata_field *field);
void metadata_append_field(const char code[2], struct bytes value, struct buffer *out);

/* Checks all fields of a chunk of this type, and reads the standard ones. Returns NULL, or what is
 * wrong as a phrase to follow "the chunk". */
const char *metadata_parse(struct bytes fields, enum chunk_type type, struct metadata *metadata);
void metadata_append(const struct metadata *metadata, struct buffer *out);

struct timespec metadata_time(const struct metadata *metadata);
void metadata_set_time(struct metadata *metadata, struct timespec time);

/* The format has no checksum for names and times. A seal is a last field `WH`, which holds the
 * first 8 bytes of the hash of the fields before it. */
void metadata_seal(struct buffer *fields);
bool metadata_is_sealed(struct bytes fields);
