#include "codec/brotli/container/writer.h"

#include "codec/brotli/varint.h"

void container_writer_start(struct container_writer *writer, enum container_form form) {
    *writer = (struct container_writer){.form = form};
    buffer_print(&writer->out, CONTAINER_SIGNATURE "%c",
                 form == CONTAINER_SINGLE ? 0 : CONTAINER_HAS_FOOTER);
    writer->failed = writer->out.failed;
    if (form == CONTAINER_FULL)
        container_write_metadata(writer, CHUNK_GLOBAL_METADATA, BYTES(METADATA_MARK), NULL);
}

void container_writer_release(struct container_writer *writer) {
    buffer_release(&writer->out);
    buffer_release(&writer->listing);
    buffer_release(&writer->repeats);
    buffer_release(&writer->coded);
    buffer_release(&writer->resource.held);
}

uint64_t container_writer_offset(const struct container_writer *writer) {
    return writer->taken + writer->out.length;
}

struct bytes container_writer_take(struct container_writer *writer) {
    struct bytes written = buffer_bytes(&writer->out);
    writer->taken += written.length;
    buffer_clear(&writer->out);
    return written;
}

void container_write_chunk(struct container_writer *writer, struct chunk_header header,
                           struct bytes content) {
    uint64_t offset = container_writer_offset(writer);
    size_t start = writer->out.length;
    header.stored = content.length;
    chunk_append_header(&header, &writer->out);
    if (writer->form == CONTAINER_FULL && chunk_has_codec(header.type)) {
        struct bytes copy = buffer_bytes(&writer->out);
        bytes_take(&copy, start);
        varint_append(&writer->listing, offset);
        varint_append(&writer->listing, copy.length);
        buffer_append(&writer->listing, copy);
    }
    buffer_append(&writer->out, content);
    writer->failed |= writer->out.failed || writer->listing.failed;
}

static void write_coded(struct container_writer *writer, struct chunk_header header,
                        struct bytes content, const struct container_coding *coding) {
    bool goes_on = header.type == CHUNK_FIRST_PART || header.type == CHUNK_MIDDLE_PART;
    bool continues = header.type == CHUNK_MIDDLE_PART || header.type == CHUNK_LAST_PART;
    if (writer->failed)
        return;
    if (coding && coding->encoder) {
        buffer_clear(&writer->coded);
        writer->failed |=
            !brotli_encode(coding->encoder, content,
                           goes_on ? BROTLI_STEP_FLUSH : BROTLI_STEP_FINISH, &writer->coded);
        if (goes_on || continues || writer->coded.length < content.length) {
            bool is_shared = coding->has_large_window || coding->references.count > 0;
            header.codec = is_shared ? CHUNK_SHARED_BROTLI : CHUNK_BROTLI;
            if (continues)
                header.codec = CHUNK_KEEP_DECODER;
            header.references = coding->references;
            header.size = content.length;
            content = buffer_bytes(&writer->coded);
        }
    }
    container_write_chunk(writer, header, content);
}

void container_write_metadata(struct container_writer *writer, enum chunk_type type,
                              struct bytes fields, const struct container_coding *coding) {
    struct buffer content = {0};
    buffer_append(&content, fields);
    if (writer->form == CONTAINER_FULL && type != CHUNK_GLOBAL_METADATA)
        metadata_append_field((char[2]){(char)type}, fields, &writer->repeats);
    if (writer->form == CONTAINER_FULL && type == CHUNK_METADATA)
        metadata_seal(&content);
    writer->failed |= content.failed || writer->repeats.failed;
    write_coded(writer, (struct chunk_header){.type = type}, buffer_bytes(&content), coding);
    buffer_release(&content);
}

void container_begin_resource(struct container_writer *writer,
                              const struct container_coding *coding, bool is_hidden) {
    writer->resource.coding = coding;
    writer->resource.is_hidden = is_hidden;
    writer->resource.has_parts = false;
    writer->resource.hash = highway_start(CONTAINER_KEY);
}

static void write_held(struct container_writer *writer, enum chunk_type type) {
    struct chunk_header header = {
        .type = type,
        .is_hidden = writer->resource.is_hidden && chunk_starts_resource(type),
        .has_hash = chunk_ends_resource(type),
    };
    if (header.has_hash)
        header.hash = highway_finish(writer->resource.hash);
    write_coded(writer, header, buffer_bytes(&writer->resource.held), writer->resource.coding);
    buffer_clear(&writer->resource.held);
    writer->resource.has_parts = true;
}

/* A full part waits for more data, since its type says whether it is the last. */
void container_write_data(struct container_writer *writer, struct bytes piece) {
    struct buffer *held = &writer->resource.held;
    highway_feed(&writer->resource.hash, piece);
    while (piece.length > 0) {
        if (held->length == CONTAINER_PART_SIZE)
            write_held(writer, writer->resource.has_parts ? CHUNK_MIDDLE_PART : CHUNK_FIRST_PART);
        buffer_append(held, bytes_take(&piece, CONTAINER_PART_SIZE - held->length));
        writer->failed |= held->failed;
    }
}

void container_end_resource(struct container_writer *writer) {
    write_held(writer, writer->resource.has_parts ? CHUNK_LAST_PART : CHUNK_DATA);
}

/* No chunk with the shortest varint has 129 bytes, or some other lengths. Two then serve. */
void container_write_padding(struct container_writer *writer, size_t length) {
    while (length > 0 && !writer->failed) {
        size_t zeros = length - 1;
        while (varint_length(zeros) + zeros > length)
            zeros--;
        varint_append(&writer->out, zeros);
        uint8_t *end = buffer_reserve(&writer->out, zeros);
        if (end) {
            memset(end, 0, zeros);
            writer->out.length += zeros;
        }
        writer->failed |= writer->out.failed;
        length -= varint_length(zeros) + zeros;
    }
}

static void write_directory(struct container_writer *writer, uint64_t repeats_offset) {
    struct buffer content = {0};
    varint_append(&content, repeats_offset);
    buffer_append(&content, buffer_bytes(&writer->listing));
    writer->failed |= content.failed;
    container_write_chunk(writer, (struct chunk_header){.type = CHUNK_DIRECTORY},
                          buffer_bytes(&content));
    buffer_release(&content);
}

static void write_footer(struct container_writer *writer, uint64_t directory_offset) {
    /* The file's size counts the chunk's length and type, and its own varint. */
    uint64_t others = container_writer_offset(writer) + 2 + varint_length(directory_offset);
    uint64_t size = others;
    while (size != others + varint_length(size))
        size = others + varint_length(size);
    struct buffer *forwards = &writer->coded;
    buffer_clear(forwards);
    varint_append(forwards, directory_offset);
    varint_append(forwards, size);
    writer->failed |= forwards->failed;
    uint8_t content[2 * VARINT_MAX];
    container_write_chunk(writer, (struct chunk_header){.type = CHUNK_FINAL_FOOTER},
                          varints_reverse(buffer_bytes(forwards), content));
}

void container_writer_finish(struct container_writer *writer,
                             const struct container_coding *coding) {
    struct bytes repeats = buffer_bytes(&writer->repeats);
    uint64_t repeats_offset = repeats.length > 0 ? container_writer_offset(writer) : 0;
    for (struct metadata_field copy; metadata_take_field(&repeats, &copy);) {
        struct chunk_header header = {CHUNK_REPEAT, .repeated = (enum chunk_type)copy.code[0]};
        write_coded(writer, header, copy.value, coding);
    }
    uint64_t directory_offset = container_writer_offset(writer);
    if (writer->form == CONTAINER_FULL)
        write_directory(writer, repeats_offset);
    if (writer->form != CONTAINER_SINGLE)
        write_footer(writer, writer->form == CONTAINER_FULL ? directory_offset : 0);
}
