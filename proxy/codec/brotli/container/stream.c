/* Decodes the content of chunks. Each must give just the size that its header states, and a stream
 * must end with the last chunk that keeps its decoder. */
#include "codec/brotli/container/state.h"

#include <inttypes.h>

/* What one step costs beyond its bytes. */
enum { STEP_WORK = 16 };

void stream_close(struct stream *stream) {
    brotli_decoder_free(stream->decoder);
    brotli_dictionary_free(stream->dictionary);
    *stream = (struct stream){.is_rework = stream->is_rework};
}

static bool attach(struct container *container, struct stream *stream,
                   const struct chunk_reference *reference) {
    uint64_t offset = container->chunks[stream->chunk].offset;
    struct target target;
    if (!reference_follow(container, stream->chunk, reference, &target))
        return false;
    const struct buffer *kept = target.first == NO_CHUNK ? NULL : kept_find(container, target);
    if (target.first != NO_CHUNK && !kept)
        return container_refuse(container, offset, "has changed while it was read");
    const char *refusal = brotli_dictionary_attach(stream->dictionary, reference->kind,
                                                   kept ? buffer_bytes(kept) : target.supplied);
    if (refusal == brotli_dictionary_no_memory)
        return container_lacks_memory(container);
    return !refusal ||
           container_fail(container, CONTAINER_CORRUPT,
                          "the chunk at byte %" PRIu64 " has an invalid %s dictionary: %s", offset,
                          brotli_dictionary_kind_name(reference->kind), refusal);
}

static bool attach_all(struct container *container, struct stream *stream) {
    struct chunk_header header;
    if (!container_header_at(container, container->chunks[stream->chunk].offset, &header, NULL))
        return false;
    stream->dictionary = brotli_dictionary_new();
    bool sound = stream->dictionary || container_lacks_memory(container);
    for (size_t i = 0; sound && i < header.references.count; i++)
        sound = attach(container, stream, &header.references.items[i]);
    return sound;
}

/* Whether the next chunk goes on with this one's decoder. */
static bool is_continued(const struct container *container, size_t chunk) {
    return chunk + 1 < container->chunk_count &&
           container->chunks[chunk + 1].codec == CHUNK_KEEP_DECODER;
}

static bool start(struct container *container, struct stream *stream, size_t chunk) {
    stream_close(stream);
    stream->state = STREAM_OPEN;
    stream->chunk = chunk;
    enum chunk_codec codec = container->chunks[chunk].codec;
    if (codec == CHUNK_UNCOMPRESSED)
        return true;
    if (codec == CHUNK_SHARED_BROTLI && !attach_all(container, stream))
        return false;
    /* Metadata alone needs little, and stands between the resources that share a dictionary. */
    if (chunk_is_data(container->chunks[chunk].type) || is_continued(container, chunk))
        kept_make_room(container, 0);
    struct brotli_limits limits = {
        .large_window = codec == CHUNK_SHARED_BROTLI,
        .memory = container->options.most_memory - container->memory,
    };
    stream->decoder = brotli_decoder_new(stream->dictionary, container->pool, limits);
    return stream->decoder || container_lacks_memory(container);
}

/* Later chunks of the stream then fail at once, and for the same reason. */
static enum container_step give_up(struct container *container, struct stream *stream) {
    stream->state = STREAM_BROKEN;
    stream->fault = container->fault;
    return CONTAINER_FAULT;
}

static bool refuse_stream(struct container *container, const struct stream *stream,
                          enum brotli_status status) {
    if (status == BROTLI_NO_MEMORY)
        return container_lacks_memory(container);
    bool is_over = status == BROTLI_OVER_LIMIT;
    return container_fail(container, is_over ? CONTAINER_OVER_MEMORY : CONTAINER_CORRUPT,
                          "the chunk at byte %" PRIu64 " cannot be decoded: %s",
                          container->chunks[stream->chunk].offset,
                          brotli_decoder_fault(stream->decoder));
}

/* For a chunk whose input is used up, or whose stream has ended. */
static const char *end_fault(const struct container *container, const struct stream *stream,
                             enum brotli_status status) {
    const struct chunk *chunk = &container->chunks[stream->chunk];
    if (stream->taken < chunk->stored)
        return "has bytes after the end of its stream";
    if (status != BROTLI_ENDED && !is_continued(container, stream->chunk))
        return "ends before its stream does";
    return stream->given < chunk->size ? "decodes to less than its stated size" : NULL;
}

static enum container_step judge(struct container *container, struct stream *stream,
                                 enum brotli_status status) {
    const struct chunk *chunk = &container->chunks[stream->chunk];
    const char *fault = NULL;
    if (status > BROTLI_ENDED) {
        refuse_stream(container, stream, status);
        return give_up(container, stream);
    }
    if (stream->given > chunk->size)
        fault = "decodes to more than its stated size";
    else if (status == BROTLI_FULL || (status != BROTLI_ENDED && stream->taken < chunk->stored))
        return CONTAINER_MORE;
    else
        fault = end_fault(container, stream, status);
    if (!fault)
        return CONTAINER_DONE;
    container_refuse(container, chunk->offset, fault);
    return give_up(container, stream);
}

static enum brotli_status copy(const struct chunk *chunk, const struct stream *stream,
                               struct bytes *in, struct buffer *out) {
    bool is_last = stream->taken + in->length == chunk->stored;
    buffer_append(out, bytes_take(in, in->length));
    if (out->failed)
        return BROTLI_NO_MEMORY;
    return is_last ? BROTLI_ENDED : BROTLI_NEEDS_INPUT;
}

enum container_step stream_read(struct container *container, struct stream *stream,
                                struct buffer *out) {
    const struct chunk *chunk = &container->chunks[stream->chunk];
    uint64_t left = chunk->size - stream->given;
    struct bytes in;
    if (!container_goes_on(container) ||
        !(stream->is_rework || container_check_output(container, left)) ||
        !container_view(container, chunk->offset + chunk->header_length + stream->taken,
                        chunk->stored - stream->taken, &in))
        return give_up(container, stream);
    size_t offered = in.length, before = out->length;
    /* A chunk may stop within a meta-block. Only a byte of room to spare tells a decoder that waits
     * for the next chunk from one that has more to give. */
    size_t room = left < CONTAINER_PIECE ? (size_t)left + 1 : CONTAINER_PIECE;
    enum brotli_status status = stream->decoder ? brotli_decode(stream->decoder, &in, out, room)
                                                : copy(chunk, stream, &in, out);
    size_t taken = offered - in.length, given = out->length - before;
    stream->taken += taken;
    stream->given += given;
    given = given > left ? (size_t)left : given;
    out->length = before + given;
    if (!stream->is_rework)
        container->output += given;
    else if (!container_spend(container, STEP_WORK + taken + given))
        return give_up(container, stream);
    return judge(container, stream, status);
}

bool stream_read_all(struct container *container, struct stream *stream, struct buffer *out) {
    enum container_step step;
    while ((step = stream_read(container, stream, out)) == CONTAINER_MORE)
        continue;
    return step == CONTAINER_DONE;
}

bool stream_leads_to(const struct container *container, const struct stream *stream, size_t chunk) {
    return stream->state != STREAM_CLOSED && stream->chunk < chunk &&
           stream->chunk >= container->chunks[chunk].stream_start;
}

static bool skip_to(struct container *container, struct stream *stream, size_t chunk) {
    struct buffer waste = {0};
    while (stream->state == STREAM_OPEN && stream->chunk < chunk) {
        buffer_clear(&waste);
        if (stream_read(container, stream, &waste) == CONTAINER_DONE) {
            stream->chunk++;
            stream->taken = stream->given = 0;
        }
    }
    buffer_release(&waste);
    if (stream->state == STREAM_BROKEN)
        container->fault = stream->fault;
    return stream->state == STREAM_OPEN;
}

bool stream_seek(struct container *container, struct stream *stream, size_t chunk) {
    if (!stream_leads_to(container, stream, chunk) &&
        !start(container, stream, container->chunks[chunk].stream_start))
        give_up(container, stream);
    return skip_to(container, stream, chunk);
}
