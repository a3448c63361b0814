#include "codec/brotli/container/chunk.h"

#include "codec/brotli/varint.h"

enum { HIGHWAY_HASH_TYPE = 3, HIDDEN_FLAG = 1, HASH_FLAG = 2, PATCH_TYPE = 2 };

const char chunk_is_cut[] = "is cut short: the file is truncated";
static const char too_short[] = "is too short for its header";

static bool take_byte(struct bytes *in, unsigned *byte) {
    if (in->length == 0)
        return false;
    *byte = *bytes_take(in, 1).data;
    return true;
}

static const char *take_number(struct bytes *in, uint64_t *number) {
    if (varint_take(in, number))
        return NULL;
    return in->length < VARINT_MAX ? too_short : "has a number of more than 63 bits";
}

static const char *take_hash(struct bytes *in, struct highway_hash *hash) {
    unsigned type = 0;
    if (!take_byte(in, &type) || in->length < sizeof hash->bytes)
        return too_short;
    memcpy(hash->bytes, bytes_take(in, sizeof hash->bytes).data, sizeof hash->bytes);
    return type == HIGHWAY_HASH_TYPE ? NULL : "has an unknown type of hash";
}

static const char *take_reference(struct bytes *in, struct chunk_reference *reference) {
    unsigned flags = 0;
    if (!take_byte(in, &flags))
        return too_short;
    unsigned source = flags & 3, type = flags >> 2;
    if (type == PATCH_TYPE)
        return "has a reference of the patch type, whose format was never defined";
    if (source > REFER_TO_HASH || type > PATCH_TYPE)
        return "has a dictionary reference with invalid flags";
    reference->source = source;
    reference->kind = type == 0 ? BROTLI_DICTIONARY_RAW : BROTLI_DICTIONARY_SERIALIZED;
    if (source == REFER_TO_CHUNK && reference->kind == BROTLI_DICTIONARY_SERIALIZED)
        return "takes a single chunk for a serialized dictionary";
    return source == REFER_TO_HASH ? take_hash(in, &reference->hash)
                                   : take_number(in, &reference->offset);
}

bool chunk_add_reference(struct chunk_references *references, struct chunk_reference reference) {
    size_t alike = 0;
    for (size_t i = 0; i < references->count; i++)
        alike += references->items[i].kind == reference.kind;
    if (alike == (reference.kind == BROTLI_DICTIONARY_RAW ? BROTLI_PREFIXES_MAX : 1))
        return false;
    references->items[references->count++] = reference;
    return true;
}

static const char *take_references(struct bytes *in, struct chunk_references *references) {
    unsigned count = 0;
    if (!take_byte(in, &count))
        return too_short;
    while (references->count < count) {
        struct chunk_reference reference = {0};
        const char *fault = take_reference(in, &reference);
        if (fault)
            return fault;
        if (!chunk_add_reference(references, reference))
            return "refers to more than 15 raw dictionaries or 1 serialized one";
    }
    return NULL;
}

static const char *take_coding(struct bytes *in, struct chunk_header *header) {
    unsigned codec = 0;
    if (!take_byte(in, &codec))
        return too_short;
    if (codec > CHUNK_SHARED_BROTLI)
        return "has an unknown codec";
    header->codec = codec;
    const char *fault = codec == CHUNK_UNCOMPRESSED ? NULL : take_number(in, &header->size);
    return fault || codec != CHUNK_SHARED_BROTLI ? fault : take_references(in, &header->references);
}

static const char *take_extra(struct bytes *in, struct chunk_header *header) {
    unsigned byte = 0;
    if (!chunk_is_data(header->type) && header->type != CHUNK_REPEAT)
        return NULL;
    if (!take_byte(in, &byte))
        return too_short;
    if (header->type == CHUNK_REPEAT) {
        header->repeated = byte;
        bool valid = byte == CHUNK_METADATA || byte == CHUNK_FOOTER_METADATA;
        return valid ? NULL : "repeats a type of chunk that cannot be repeated";
    }
    unsigned allowed = (chunk_starts_resource(header->type) ? HIDDEN_FLAG : 0) |
                       (chunk_ends_resource(header->type) ? HASH_FLAG : 0);
    if (byte & ~allowed)
        return "has flags that its type does not allow";
    header->is_hidden = byte & HIDDEN_FLAG;
    header->has_hash = byte & HASH_FLAG;
    return header->has_hash ? take_hash(in, &header->hash) : NULL;
}

static const char *take_all_but_length(struct bytes *in, struct chunk_header *header) {
    unsigned type = 0;
    if (!take_byte(in, &type))
        return too_short;
    if (type > CHUNK_FINAL_FOOTER)
        return "has an unknown type";
    header->type = type;
    if (!chunk_has_codec(header->type))
        return NULL;
    const char *fault = take_coding(in, header);
    return fault ? fault : take_extra(in, header);
}

const char *chunk_take_header(struct bytes *in, struct chunk_header *header) {
    *header = (struct chunk_header){0};
    uint64_t length = 0;
    const char *fault = take_number(in, &length);
    if (fault || length == 0)
        return fault == too_short ? chunk_is_cut : fault;
    struct bytes start = {in->data, length < in->length ? (size_t)length : in->length};
    struct bytes rest = start;
    fault = take_all_but_length(&rest, header);
    header->stored = length - bytes_take(in, start.length - rest.length).length;
    if (header->codec == CHUNK_UNCOMPRESSED)
        header->size = header->stored;
    return fault == too_short && start.length < length ? chunk_is_cut : fault;
}

static void append_byte(unsigned byte, struct buffer *out) {
    buffer_append(out, (struct bytes){&(uint8_t){(uint8_t)byte}, 1});
}

static void append_hash(const struct highway_hash *hash, struct buffer *out) {
    append_byte(HIGHWAY_HASH_TYPE, out);
    buffer_append(out, (struct bytes){hash->bytes, sizeof hash->bytes});
}

static void append_references(const struct chunk_references *references, struct buffer *out) {
    append_byte((unsigned)references->count, out);
    for (size_t i = 0; i < references->count; i++) {
        const struct chunk_reference *reference = &references->items[i];
        append_byte(reference->source | (reference->kind == BROTLI_DICTIONARY_SERIALIZED) << 2,
                    out);
        if (reference->source == REFER_TO_HASH)
            append_hash(&reference->hash, out);
        else
            varint_append(out, reference->offset);
    }
}

static void append_all_but_length(const struct chunk_header *header, struct buffer *out) {
    append_byte(header->type, out);
    if (chunk_has_codec(header->type))
        append_byte(header->codec, out);
    if (header->codec != CHUNK_UNCOMPRESSED)
        varint_append(out, header->size);
    if (header->codec == CHUNK_SHARED_BROTLI)
        append_references(&header->references, out);
    if (header->type == CHUNK_REPEAT)
        append_byte(header->repeated, out);
    if (chunk_is_data(header->type))
        append_byte((header->is_hidden ? HIDDEN_FLAG : 0) | (header->has_hash ? HASH_FLAG : 0),
                    out);
    if (header->has_hash)
        append_hash(&header->hash, out);
}

/* The length in front counts the rest, so that is written once to be measured. */
void chunk_append_header(const struct chunk_header *header, struct buffer *out) {
    size_t start = out->length;
    append_all_but_length(header, out);
    size_t length = out->length - start;
    out->length = start;
    varint_append(out, length + header->stored);
    append_all_but_length(header, out);
}
