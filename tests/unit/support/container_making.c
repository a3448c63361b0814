#include "support/container_making.h"

#include "support/brotli_reading.h"
#include "support/unit.h"

struct test_coding coding_open(const struct bytes *dictionaries, size_t count,
                               unsigned window_bits) {
    struct test_coding coding = {.dictionary = dictionary_of(dictionaries, count),
                                 .scratch = brotli_scratch_new(),
                                 .pool = pool_new()};
    coding.index = brotli_index_new(coding.dictionary);
    coding.coding.encoder =
        brotli_encoder_new(coding.index, coding.scratch, coding.pool, window_bits);
    coding.coding.has_large_window = window_bits > BROTLI_ENCODE_WINDOW_BITS_PLAIN;
    assert_non_null(coding.coding.encoder);
    return coding;
}

void coding_close(struct test_coding *coding) {
    brotli_encoder_free(coding->coding.encoder);
    pool_free(coding->pool);
    brotli_scratch_free(coding->scratch);
    brotli_index_free(coding->index);
    brotli_dictionary_free(coding->dictionary);
}

struct chunk_reference reference_at(int source, uint64_t offset) {
    return (struct chunk_reference){.source = source, .offset = offset};
}

struct chunk_reference reference_by_hash(struct bytes file) {
    return (struct chunk_reference){REFER_TO_HASH, brotli_dictionary_kind_of(file),
                                    .hash = highway_of(CONTAINER_KEY, file)};
}

uint64_t add_resource(struct container_writer *writer, const struct container_coding *coding,
                      bool is_hidden, struct bytes content) {
    uint64_t offset = container_writer_offset(writer);
    container_begin_resource(writer, coding, is_hidden);
    container_write_data(writer, content);
    container_end_resource(writer);
    return offset;
}

uint64_t add_streamed(struct container_writer *writer, struct brotli_encoder *encoder,
                      struct chunk_header header, struct bytes content, enum brotli_step step) {
    uint64_t offset = container_writer_offset(writer);
    struct buffer coded = {0};
    assert_true(brotli_encode(encoder, content, step, &coded));
    header.size = content.length;
    container_write_chunk(writer, header, buffer_bytes(&coded));
    buffer_release(&coded);
    return offset;
}

uint64_t add_referring(struct container_writer *writer, struct chunk_reference reference,
                       struct bytes dictionary, struct bytes content) {
    struct test_coding coding = coding_open(&dictionary, 1, 22);
    struct chunk_header header = {CHUNK_DATA, CHUNK_SHARED_BROTLI, .references = {1, {reference}}};
    uint64_t offset =
        add_streamed(writer, coding.coding.encoder, header, content, BROTLI_STEP_FINISH);
    coding_close(&coding);
    return offset;
}

struct bytes finished(struct container_writer *writer) {
    container_writer_finish(writer, NULL);
    assert_false(writer->failed);
    return buffer_bytes(&writer->out);
}
