#include "codec/brotli/container/metadata.h"

#include "codec/brotli/varint.h"
#include "codec/common/word.h"

#define SEAL_START "WH\x08"

enum { TIME_LENGTH = 8, SEAL_LENGTH = 8, MICROSECONDS = 1000 * 1000 };

bool metadata_take_field(struct bytes *fields, struct metadata_field *field) {
    struct bytes rest = *fields;
    struct bytes code = bytes_take(&rest, sizeof field->code);
    uint64_t length = 0;
    if (!varint_take(&rest, &length) || length > rest.length)
        return false;
    memcpy(field->code, code.data, sizeof field->code);
    field->value = bytes_take(&rest, (size_t)length);
    *fields = rest;
    return true;
}

void metadata_append_field(const char code[2], struct bytes value, struct buffer *out) {
    buffer_append(out, (struct bytes){(const uint8_t *)code, 2});
    varint_append(out, value.length);
    buffer_append(out, value);
}

static bool is_capital(char letter) {
    return letter >= 'A' && letter <= 'Z';
}

static const char *read_field(struct metadata_field field, enum chunk_type type,
                              struct metadata *metadata) {
    if (is_capital(field.code[0]) && is_capital(field.code[1]))
        return NULL;
    if (type == CHUNK_METADATA && memcmp(field.code, "id", 2) == 0) {
        if (metadata->name.data)
            return "has two names";
        metadata->name = field.value;
        return NULL;
    }
    if (type != CHUNK_METADATA || memcmp(field.code, "mt", 2) != 0)
        return "has a metadata field with an unknown code";
    if (metadata->has_time || field.value.length != TIME_LENGTH)
        return "has two times, or one that is not 8 bytes long";
    metadata->has_time = true;
    metadata->time = (int64_t)word_load(field.value.data);
    return NULL;
}

const char *metadata_parse(struct bytes fields, enum chunk_type type, struct metadata *metadata) {
    *metadata = (struct metadata){0};
    for (struct metadata_field field; metadata_take_field(&fields, &field);) {
        const char *fault = read_field(field, type, metadata);
        if (fault)
            return fault;
    }
    return fields.length > 0 ? "ends within a metadata field" : NULL;
}

void metadata_append(const struct metadata *metadata, struct buffer *out) {
    if (metadata->name.data)
        metadata_append_field("id", metadata->name, out);
    if (metadata->has_time) {
        uint8_t time[TIME_LENGTH];
        word_store(time, (uint64_t)metadata->time);
        metadata_append_field("mt", (struct bytes){time, sizeof time}, out);
    }
}

struct timespec metadata_time(const struct metadata *metadata) {
    int64_t fraction = metadata->time % MICROSECONDS;
    return (struct timespec){(time_t)(metadata->time / MICROSECONDS - (fraction < 0)),
                             (long)(fraction + (fraction < 0 ? MICROSECONDS : 0)) * 1000};
}

void metadata_set_time(struct metadata *metadata, struct timespec time) {
    metadata->has_time =
        !__builtin_mul_overflow(time.tv_sec, MICROSECONDS, &metadata->time) &&
        !__builtin_add_overflow(metadata->time, time.tv_nsec / 1000, &metadata->time);
}

void metadata_seal(struct buffer *fields) {
    struct highway_hash hash = highway_of(CONTAINER_KEY, buffer_bytes(fields));
    buffer_append(fields, BYTES(SEAL_START));
    buffer_append(fields, (struct bytes){hash.bytes, SEAL_LENGTH});
}

bool metadata_is_sealed(struct bytes fields) {
    size_t length = strlen(SEAL_START) + SEAL_LENGTH;
    if (fields.length < length)
        return false;
    struct highway_hash hash =
        highway_of(CONTAINER_KEY, bytes_take(&fields, fields.length - length));
    return bytes_equal(bytes_take(&fields, strlen(SEAL_START)), SEAL_START) &&
           bytes_same(fields, (struct bytes){hash.bytes, SEAL_LENGTH});
}
