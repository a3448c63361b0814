/* Fails each allocation in turn. */
#include "codec/brotli/container/reader.h"
#include "codec/brotli/decode/decoder.h"
#include "codec/brotli/encode/encoder.h"
#include "commands/traffic/training.h"
#include "support/brotli_library.h"
#include "support/brotli_reading.h"
#include "support/brotli_writing.h"
#include "support/container_making.h"
#include "support/pipe_rig.h"
#include "support/sample_messages.h"
#include "support/scarce_memory.h"
#include "support/talk.h"

static void assert_prefix(struct bytes part, struct bytes whole) {
    assert_bytes_equal(part, bytes_take(&whole, part.length));
}

/* The pipe */

struct traffic {
    struct pipe_plan plan;
    struct pipe_tuning tuning;
    struct buffer stream;
    size_t ends[6]; /* of each message */
    struct buffer transcript;
};

static void write_traffic(struct traffic *traffic) {
    static const size_t lengths[COUNT_OF(traffic->ends)] = {200, 60, 1500, 200, 9000, 200};
    struct random random = {1};
    struct buffer message = {0};
    struct peer peer;
    peer_open(&peer, traffic->plan.from);
    for (size_t i = 0; i < COUNT_OF(lengths); i++) {
        struct bytes plain =
            sample_message(&message, &random, i == 1 ? SAMPLE_NOISE : SAMPLE_JSON, lengths[i]);
        uint8_t rsv = traffic->plan.from.kind == CODEC_NONE ? 0 : RSV1;
        frames_put(&traffic->stream, true, FIN | PING, BYTES("now"));
        frames_put(&traffic->stream, true, FIN | rsv | BINARY,
                   rsv ? peer_pack(&peer, plain) : plain);
        traffic->ends[i] = traffic->stream.length;
        transcript_add(&traffic->transcript, PING, BYTES("now"));
        transcript_add(&traffic->transcript, BINARY, plain);
    }
    peer_close(&peer);
    buffer_release(&message);
}

/* Cuts each ping, rests after every other message, and closes the pipe if it fails. */
static int feed_traffic(const struct traffic *traffic, struct pipe *pipe, struct buffer *out,
                        size_t *length_at_failure) {
    struct bytes rest = buffer_bytes(&traffic->stream);
    for (size_t i = 0; i < COUNT_OF(traffic->ends); i++) {
        struct bytes message =
            bytes_take(&rest, traffic->ends[i] - (traffic->stream.length - rest.length));
        for (struct cut cut = {7, 700}; message.length > 0;) {
            struct bytes part = cut_take(&cut, &message);
            int status = pipe_feed(pipe, &part, out);
            if (status != PIPE_DRAINED) {
                *length_at_failure = out->length;
                pipe_close(pipe, 1011, "", out);
                return status;
            }
        }
        if (i % 2)
            pipe_rest(pipe);
    }
    return PIPE_DRAINED;
}

static void attempt_traffic(const void *scenario) {
    const struct traffic *traffic = scenario;
    struct buffer out = {0};
    struct pipe pipe = {0};
    size_t length_at_failure = 0;
    int status = -FAILURE_NO_MEMORY;
    scarcity_begin();
    struct pool *pool = pool_new();
    struct pipe_shared *shared = pool ? pipe_shared_new(pool) : NULL;
    if (shared) {
        pipe_init(&pipe, shared, &traffic->tuning, &traffic->plan);
        status = feed_traffic(traffic, &pipe, &out, &length_at_failure);
    }
    pipe_release(&pipe);
    pipe_shared_free(shared);
    scarcity_end();
    assert_int_equal(pool ? pool_in_use(pool) : 0, 0);
    pool_free(pool);

    struct hearing heard = hear(buffer_bytes(&out), true, traffic->plan.to);
    assert_false(heard.has_grown);
    struct bytes transcript = buffer_bytes(&heard.transcript);
    if (status == PIPE_DRAINED) {
        assert_bytes_equal(transcript, buffer_bytes(&traffic->transcript));
    } else {
        assert_int_equal(status, -FAILURE_NO_MEMORY);
        assert_true(allocation_failed());
        assert_int_equal(out.length > length_at_failure, pipe.state == PIPE_CLOSED);
        if (pipe.state == PIPE_CLOSED)
            transcript.length -= strlen("close(..) ");
        assert_prefix(transcript, buffer_bytes(&traffic->transcript));
    }
    hearing_release(&heard);
    buffer_release(&out);
}

static void check_traffic(struct codec_terms from, struct codec_terms to, int level) {
    struct traffic traffic = {.plan = {.from_client = true, .from = from, .to = to},
                              .tuning = USUAL_TUNING};
    traffic.tuning.level = level;
    traffic.tuning.max_buffer = 2000;
    write_traffic(&traffic);
    fail_each_allocation(attempt_traffic, &traffic);
    buffer_release(&traffic.stream);
    buffer_release(&traffic.transcript);
}

static void a_pipe_fails_cleanly_or_carries_on(void **state) {
    (void)state;
    const struct codec_terms codecs[] = {PLAIN, DEFLATE, DEFLATE_NO_TAKEOVER};
    for (size_t i = 0; i < 2 * COUNT_OF(codecs) * COUNT_OF(codecs); i++)
        check_traffic(codecs[i / 2 % COUNT_OF(codecs)], codecs[i / 2 / COUNT_OF(codecs)],
                      i % 2 ? 1 : LEVEL_FAST);
}

static void a_brotli_pipe_fails_cleanly_or_carries_on(void **state) {
    (void)state;
    struct link_dictionary *dictionary = sample_dictionary(1);
    const struct codec_terms codecs[] = {PLAIN_BROTLI, SHARED_BROTLI_WITH(dictionary, true),
                                         SHARED_BROTLI_WITH(dictionary, false)};
    for (size_t i = 0; i < COUNT_OF(codecs); i++) {
        check_traffic(codecs[i], PLAIN, LEVEL_FAST);
        check_traffic(PLAIN, codecs[i], 1);
    }
    link_dictionary_release(dictionary);
}

static void attempt_dictionary(const void *scenario) {
    const char *refusal;
    scarcity_begin();
    struct link_dictionary *dictionary = link_dictionary_new(bytes_of(scenario), &refusal);
    scarcity_end();
    assert_int_equal(dictionary == NULL, allocation_failed());
    assert_int_equal(refusal != NULL, allocation_failed());
    link_dictionary_release(dictionary);
}

static void a_dictionary_is_refused_cleanly(void **state) {
    (void)state;
    fail_each_allocation(attempt_dictionary, "a few words to begin with");
}

/* The Brotli decoder */

struct packed_text {
    struct buffer dictionary; /* it is only attached */
    struct buffer text;
    struct buffer stream;
};

static void attempt_decoding(const void *scenario) {
    const struct packed_text *packed = scenario;
    struct pool *pool = pool_new();
    struct buffer out = {0};
    scarcity_begin();
    struct brotli_dictionary *dictionary = brotli_dictionary_new();
    const char *refusal = dictionary
                              ? brotli_dictionary_attach(dictionary, BROTLI_DICTIONARY_SERIALIZED,
                                                         buffer_bytes(&packed->dictionary))
                              : brotli_dictionary_no_memory;
    struct brotli_decoder *decoder =
        refusal ? NULL : brotli_decoder_new(NULL, pool, (struct brotli_limits){0});
    struct bytes in = buffer_bytes(&packed->stream);
    enum brotli_status status =
        decoder ? brotli_decode(decoder, &in, &out, SIZE_MAX) : BROTLI_NO_MEMORY;
    brotli_decoder_free(decoder);
    brotli_dictionary_free(dictionary);
    scarcity_end();

    assert_true(!refusal || refusal == brotli_dictionary_no_memory);
    assert_int_equal(status, allocation_failed() ? BROTLI_NO_MEMORY : BROTLI_ENDED);
    assert_prefix(buffer_bytes(&out), buffer_bytes(&packed->text));
    assert_int_equal(pool_in_use(pool), 0);
    pool_free(pool);
    buffer_release(&out);
}

static void the_brotli_decoder_fails_cleanly(void **state) {
    (void)state;
    struct packed_text packed = {0};
    struct random random = {1};
    serialize_sample(&packed.dictionary);
    library_compress(9, 22, sample_message(&packed.text, &random, SAMPLE_JSON, 70000),
                     &packed.stream);
    fail_each_allocation(attempt_decoding, &packed);
    buffer_release(&packed.dictionary);
    buffer_release(&packed.text);
    buffer_release(&packed.stream);
}

/* The exchange */

/* A buffer that has failed is dropped by its owner. Any other holds nothing but what is right. */
static void check_heard(const struct speaker *short_of_memory, const struct speaker *at_ease,
                        bool finished) {
    struct bytes heard = buffer_bytes(&short_of_memory->heard);
    if (finished)
        assert_bytes_equal(heard, buffer_bytes(&at_ease->heard));
    else if (!short_of_memory->heard.failed)
        assert_prefix(heard, buffer_bytes(&at_ease->heard));
}

static void attempt_talk(const void *scenario) {
    const struct talk *at_ease = scenario;
    struct talk talk = talk_between(at_ease->client.script, at_ease->upstream.script);
    talk.policy = at_ease->policy;
    talk.origin = at_ease->origin;
    scarcity_begin();
    int step = talk_run(&talk, (struct cut){50, 50});
    scarcity_end();
    assert_int_equal(step, allocation_failed() ? -FAILURE_NO_MEMORY : STEP_WEBSOCKET);
    check_heard(&talk.client, &at_ease->client, step == STEP_WEBSOCKET);
    check_heard(&talk.upstream, &at_ease->upstream, step == STEP_WEBSOCKET);
    talk_release(&talk);
}

static void an_exchange_fails_cleanly(void **state) {
    (void)state;
    struct buffer client = {0};
    buffer_print(&client,
                 "POST / HTTP/1.1\r\nCookie: %02000d\r\nContent-Length: 900\r\n\r\n%0900d"
                 "%sSec-WebSocket-Extensions: x, permessage-deflate\r\n\r\n",
                 0, 0, UPGRADE_REQUEST);
    struct bytes upstream = BYTES("HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nhi" UPGRADE_RESPONSE
                                  "Sec-WebSocket-Extensions: permessage-deflate\r\n\r\n");
    for (enum mode mode = 0; mode < MODE_COUNT; mode++) {
        struct talk talk = talk_between(buffer_bytes(&client), upstream);
        talk.policy.mode = mode;
        talk.origin = &(struct origin){.address = "192.0.2.1"};
        assert_int_equal(talk_run(&talk, UNCUT), STEP_WEBSOCKET);
        fail_each_allocation(attempt_talk, &talk);
        talk_release(&talk);
    }
    buffer_release(&client);
}

/* The Brotli encoder */

/* Sends the text as a whole stream, then as three flushed messages with a rest after each. A
 * message that fails is undone and left out, and the stream goes on. */
static void encode_messages(struct brotli_encoder *encoder, struct bytes text, struct buffer *out,
                            struct buffer *sent) {
    if (!brotli_encode(encoder, text, BROTLI_STEP_FINISH, out))
        assert_true(allocation_failed());
    buffer_clear(out);
    for (size_t length = 100; text.length > 0; length *= 30) {
        struct bytes message = bytes_take(&text, length);
        size_t before = out->length;
        brotli_encoder_mark(encoder);
        if (brotli_encode(encoder, message, BROTLI_STEP_FLUSH, out)) {
            buffer_append(sent, message);
        } else {
            assert_true(allocation_failed());
            brotli_encoder_undo(encoder);
            out->length = before;
        }
        brotli_encoder_rest(encoder);
    }
}

static void attempt_encoding(const void *scenario) {
    const struct packed_text *packed = scenario;
    struct bytes file = buffer_bytes(&packed->dictionary);
    struct brotli_dictionary *dictionary = dictionary_of(&file, 1);
    struct pool *pool = pool_new();
    struct buffer out = {0}, sent = {0};
    buffer_reserve(&sent, packed->text.length);
    scarcity_begin();
    struct brotli_index *index = brotli_index_new(dictionary);
    struct brotli_scratch *scratch = brotli_scratch_new();
    struct brotli_encoder *encoder =
        index && scratch ? brotli_encoder_new(index, scratch, pool, 16) : NULL;
    if (encoder)
        encode_messages(encoder, buffer_bytes(&packed->text), &out, &sent);
    brotli_encoder_free(encoder);
    brotli_scratch_free(scratch);
    brotli_index_free(index);
    scarcity_end();

    struct brotli_reading reading = reading_open(dictionary, ANY_STREAM);
    assert_int_equal(reading_run(&reading, buffer_bytes(&out), UNCUT, sent.length + 1),
                     BROTLI_NEEDS_INPUT);
    assert_bytes_equal(buffer_bytes(&reading.out), buffer_bytes(&sent));
    assert_int_equal(pool_in_use(pool), 0);
    reading_close(&reading);
    pool_free(pool);
    brotli_dictionary_free(dictionary);
    buffer_release(&out);
    buffer_release(&sent);
}

static void the_brotli_encoder_fails_cleanly_and_can_go_on(void **state) {
    (void)state;
    struct packed_text packed = {0};
    sample_message(&packed.dictionary, &(struct random){2}, SAMPLE_JSON, 600);
    sample_message(&packed.text, &(struct random){1}, SAMPLE_JSON, 6000);
    fail_each_allocation(attempt_encoding, &packed);
    buffer_release(&packed.dictionary);
    buffer_release(&packed.text);
}

/* Training */

static void attempt_training(const void *scenario) {
    (void)scenario;
    struct training training = training_start(1024);
    struct trained trained = {0};
    struct bytes message = BYTES("the same message over and over, which a dictionary suits well");
    scarcity_begin();
    for (int i = 0; i < 40; i++)
        training_add(&training, &(struct sample){.content = message});
    enum brotli_train_result result = training_finish(&training, 0, NULL, &trained);
    scarcity_end();
    assert_int_equal(result, allocation_failed() ? BROTLI_TRAIN_NO_MEMORY : BROTLI_TRAINED);
    assert_bytes_equal(buffer_bytes(&trained.dictionary),
                       allocation_failed() ? BYTES("") : message);
    buffer_release(&trained.dictionary);
    training_release(&training);
}

static void training_fails_cleanly(void **state) {
    (void)state;
    fail_each_allocation(attempt_training, NULL);
}

/* Containers */

#define CONTAINED BYTES("qz8w1x7k5v0jp3mfy6hd9gbu")

static void write_container(struct container_writer *writer, struct container_coding coding) {
    container_writer_start(writer, CONTAINER_FULL);
    add_resource(writer, NULL, true, CONTAINED);
    container_write_metadata(writer, CHUNK_METADATA, BYTES("id\x01n"), NULL);
    container_write_padding(writer, 300);
    add_resource(writer, &coding, false, CONTAINED);
    container_writer_finish(writer, NULL);
}

static void attempt_writing(const void *scenario) {
    struct container_writer writer;
    scarcity_begin();
    write_container(&writer, (struct container_coding){0});
    scarcity_end();
    assert_int_equal(writer.failed, allocation_failed());
    if (!writer.failed)
        assert_bytes_equal(buffer_bytes(&writer.out), *(const struct bytes *)scenario);
    container_writer_release(&writer);
}

static bool read_container(void *context, uint64_t offset, uint8_t *into, size_t length) {
    memcpy(into, ((const struct bytes *)context)->data + offset, length);
    return true;
}

static void attempt_reading(const void *scenario) {
    struct bytes file = *(const struct bytes *)scenario;
    struct container_fault fault = {0};
    struct buffer out = {0};
    scarcity_begin();
    struct container *container =
        container_open((struct container_source){file.length, read_container, NULL, &file},
                       (struct container_options){NULL, 0, 1 << 20, 1 << 20}, &fault);
    struct container_entry entry;
    while (container && container_next(container, &entry) != CONTAINER_DONE) {
        while (!entry.is_hidden && container_read(container, &out) == CONTAINER_MORE)
            continue;
        fault = *container_fault(container);
    }
    scarcity_end();
    assert_int_equal(fault.kind, allocation_failed() ? CONTAINER_NO_MEMORY : CONTAINER_SOUND);
    if (!allocation_failed())
        assert_bytes_equal(buffer_bytes(&out), CONTAINED);
    container_close(container);
    buffer_release(&out);
}

static void a_container_fails_cleanly_both_ways(void **state) {
    (void)state;
    struct test_coding shared = coding_open(&CONTAINED, 1, 22);
    chunk_add_reference(&shared.coding.references, reference_by_hash(CONTAINED));
    struct container_writer stored, coded;
    write_container(&stored, (struct container_coding){0});
    write_container(&coded, shared.coding);
    fail_each_allocation(attempt_writing, &(struct bytes){stored.out.data, stored.out.length});
    fail_each_allocation(attempt_reading, &(struct bytes){coded.out.data, coded.out.length});
    container_writer_release(&stored);
    container_writer_release(&coded);
    coding_close(&shared);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_pipe_fails_cleanly_or_carries_on),
        cmocka_unit_test(a_brotli_pipe_fails_cleanly_or_carries_on),
        cmocka_unit_test(a_dictionary_is_refused_cleanly),
        cmocka_unit_test(the_brotli_decoder_fails_cleanly),
        cmocka_unit_test(the_brotli_encoder_fails_cleanly_and_can_go_on),
        cmocka_unit_test(an_exchange_fails_cleanly),
        cmocka_unit_test(training_fails_cleanly),
        cmocka_unit_test(a_container_fails_cleanly_both_ways),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
