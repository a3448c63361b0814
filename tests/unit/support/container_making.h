/* Containers for tests, with chunks that `pack` never writes. */
#pragma once

#include "codec/brotli/container/writer.h"

/* An encoder whose dictionary is these files. */
struct test_coding {
    struct container_coding coding;
    struct brotli_dictionary *dictionary;
    struct brotli_index *index;
    struct brotli_scratch *scratch;
    struct pool *pool;
};

struct test_coding coding_open(const struct bytes *dictionaries, size_t count,
                               unsigned window_bits);
void coding_close(struct test_coding *coding);

struct chunk_reference reference_at(int source, uint64_t offset);
/* Of the kind that the file is. */
struct chunk_reference reference_by_hash(struct bytes file);

/* These return the offset of what they add. `coding` may be NULL. */
uint64_t add_resource(struct container_writer *writer, const struct container_coding *coding,
                      bool is_hidden, struct bytes content);
/* A data chunk that is compressed against `dictionary`, and says that `reference` is that. */
uint64_t add_referring(struct container_writer *writer, struct chunk_reference reference,
                       struct bytes dictionary, struct bytes content);
/* A chunk of the encoder's stream. With CHUNK_KEEP_DECODER it goes on from the last. */
uint64_t add_streamed(struct container_writer *writer, struct brotli_encoder *encoder,
                      struct chunk_header header, struct bytes content, enum brotli_step step);

/* Ends the container and gives all its bytes, which last until the writer is released. */
struct bytes finished(struct container_writer *writer);

/* A serialized dictionary with a prefix, and two words of its own. */
#define SERIALIZED_SAMPLE                                                  \
    BYTES("\x91\x00\x1a"                                                   \
          "a prefix of its own making"                                     \
          "\x01\0\0\0\0\0\0\0\0\0\0\0\0\x01\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0" \
          "zqxjkvbwpfgymhdlQWERTZUIOPASDFGH"                               \
          "\x00\x01\x00\x00\x00")
