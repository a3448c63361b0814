/* Writes a container (RFC 9841 8) in one pass. The caller keeps to the format's order of chunks. */
#pragma once

#include "codec/brotli/container/metadata.h"
#include "codec/brotli/encode/encoder.h"

/* A longer resource becomes partial chunks of this size, which share one stream. */
enum { CONTAINER_PART_SIZE = 1024 * 1024 };

/* How to compress. Without an encoder, or if a single chunk would not shrink, it is stored. */
struct container_coding {
    struct brotli_encoder *encoder;
    bool has_large_window;
    struct chunk_references references; /* to what the encoder's index was made from */
};

enum container_form {
    CONTAINER_SINGLE, /* flags 00: the data of one resource, and nothing else */
    CONTAINER_PLAIN,  /* a footer, and no more than the caller adds */
    CONTAINER_FULL,   /* also METADATA_MARK, seals, repeated metadata and a central directory */
};

struct container_writer {
    /* The caller takes bytes from here whenever it likes, with container_writer_take. */
    struct buffer out;
    uint64_t taken;
    enum container_form form;
    struct buffer listing; /* the central directory's entries */
    struct buffer repeats; /* a metadata field for each, with the chunk's type as its code */
    struct buffer coded;
    bool failed; /* for lack of memory; it holds, so one check at the end will do */

    struct {
        const struct container_coding *coding;
        bool is_hidden;
        bool has_parts; /* one is written */
        struct buffer held;
        struct highway hash;
    } resource;
};

void container_writer_start(struct container_writer *writer, enum container_form form);
void container_writer_release(struct container_writer *writer);

/* Where the next chunk goes, for a reference to it. */
uint64_t container_writer_offset(const struct container_writer *writer);

/* What has been written since the last call. It lasts until the next write. */
struct bytes container_writer_take(struct container_writer *writer);

/* `type` is one of the three kinds of metadata. `coding` may be NULL here and below. */
void container_write_metadata(struct container_writer *writer, enum chunk_type type,
                              struct bytes fields, const struct container_coding *coding);

/* `coding` lasts until the end. The data may come in pieces of any size. */
void container_begin_resource(struct container_writer *writer,
                              const struct container_coding *coding, bool is_hidden);
void container_write_data(struct container_writer *writer, struct bytes piece);
void container_end_resource(struct container_writer *writer);

/* Adds exactly `length` bytes. */
void container_write_padding(struct container_writer *writer, size_t length);

/* Adds a chunk whose content is coded already. It fills in `stored`. */
void container_write_chunk(struct container_writer *writer, struct chunk_header header,
                           struct bytes content);

/* Adds what the form ends with. `coding` is for the repeats, and may have only hash references. */
void container_writer_finish(struct container_writer *writer,
                             const struct container_coding *coding);
