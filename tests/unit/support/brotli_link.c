#include "support/brotli_link.h"

#include "support/brotli_library.h"
#include "support/unit.h"

struct brotli_link brotli_link_open(const struct brotli_dictionary *dictionary,
                                    const struct brotli_index *index, unsigned window_bits) {
    struct brotli_limits limits = {.large_window = window_bits > BROTLI_WINDOW_BITS_MAX,
                                   .window_bits = window_bits};
    struct brotli_link link = {.dictionary = dictionary,
                               .window_bits = window_bits,
                               .pool = pool_new(),
                               .scratch = brotli_scratch_new(),
                               .reading = reading_open(dictionary, limits)};
    link.encoder = brotli_encoder_new(index, link.scratch, link.pool, window_bits);
    assert_non_null(link.encoder);
    return link;
}

void brotli_link_close(struct brotli_link *link) {
    brotli_encoder_free(link->encoder);
    brotli_scratch_free(link->scratch);
    assert_int_equal(pool_in_use(link->pool), 0);
    pool_free(link->pool);
    reading_close(&link->reading);
    buffer_release(&link->text);
    buffer_release(&link->stream);
}

void brotli_link_encode(struct brotli_link *link, struct bytes piece, enum brotli_step step) {
    if (link->ended) {
        link->text.length = link->stream.length = 0;
        link->text_received = link->stream_received = 0;
        link->ended = false;
        brotli_decoder_reset(link->reading.decoder);
    }
    buffer_append(&link->text, piece);
    assert_true(brotli_encode(link->encoder, piece, step, &link->stream));
}

static void assert_library_agrees(struct brotli_link *link) {
    struct bytes stream = buffer_bytes(&link->stream);
    struct buffer out = {0};
    bool large_window = link->window_bits > BROTLI_WINDOW_BITS_MAX;
    assert_int_equal(library_decompress(&stream, large_window, link->text.length + 1, &out),
                     LIBRARY_ACCEPTS);
    assert_int_equal(stream.length, 0);
    assert_bytes_equal(buffer_bytes(&out), buffer_bytes(&link->text));
    buffer_release(&out);
}

size_t brotli_link_send(struct brotli_link *link, struct bytes piece, enum brotli_step step) {
    brotli_link_encode(link, piece, step);
    if (step == BROTLI_STEP_CONTINUE)
        return 0;
    struct bytes sent = buffer_bytes(&link->stream);
    struct bytes text = buffer_bytes(&link->text);
    bytes_take(&sent, link->stream_received);
    bytes_take(&text, link->text_received);
    link->ended = step == BROTLI_STEP_FINISH;
    assert_int_equal(reading_feed(&link->reading, sent, UNCUT, text.length + 1),
                     link->ended ? BROTLI_ENDED : BROTLI_NEEDS_INPUT);
    assert_int_equal(link->reading.unread, 0);
    assert_bytes_equal(buffer_bytes(&link->reading.out), text);
    assert_true(link->ended || brotli_decoder_is_flushed(link->reading.decoder));
    if (link->ended && !link->dictionary)
        assert_library_agrees(link);
    link->stream_received = link->stream.length;
    link->text_received = link->text.length;
    brotli_encoder_mark(link->encoder);
    return sent.length;
}

void brotli_link_undo(struct brotli_link *link) {
    brotli_encoder_undo(link->encoder);
    link->text.length = link->text_received;
    link->stream.length = link->stream_received;
}

size_t brotli_link_send_stream(struct brotli_link *link, struct bytes text, size_t piece_length) {
    while (text.length > piece_length)
        brotli_link_encode(link, bytes_take(&text, piece_length), BROTLI_STEP_CONTINUE);
    return brotli_link_send(link, text, BROTLI_STEP_FINISH);
}
