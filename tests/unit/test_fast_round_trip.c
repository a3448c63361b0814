/* Whatever the encoder is given, in whatever order, zlib gets it back. */
#include "support/fast_link.h"

enum block_type { STORED, FIXED, DYNAMIC };

static enum block_type first_block_type(const struct fast_link *link) {
    return link->wire.data[0] >> 1 & 3;
}

/* From nothing to 16 KiB, and mostly short. */
static size_t any_length(struct random *random) {
    return random_below(random, (size_t)2 << random_below(random, 14));
}

static struct bytes any_message(struct buffer *message, struct random *random) {
    enum sample_kind kind = random_below(random, SAMPLE_KIND_COUNT);
    return sample_message(message, random, kind, any_length(random));
}

/* Encodes at least two pieces, and rests between some. */
static void encode_in_pieces(struct fast_link *link, struct random *random, struct bytes message,
                             bool to_the_end) {
    buffer_clear(&link->wire);
    do {
        struct bytes piece = bytes_take(&message, any_length(random));
        assert_int_equal(link_encode(link, piece, false), ENCODE_DONE);
        if (random_below(random, 4) == 0)
            link->encoder->methods->rest(link->encoder);
    } while (message.length > 0 && random_below(random, 4) > 0);
    if (to_the_end)
        assert_int_equal(link_encode(link, message, true), ENCODE_DONE);
}

/* Half of the time the last message is used again, to tempt the encoder into referring to text
 * that the receiver never saw. */
static void do_anything(struct fast_link *link, struct random *random) {
    if (random_below(random, 2) == 0)
        any_message(&link->sample, random);
    struct bytes message = buffer_bytes(&link->sample);
    size_t choice = random_below(random, 100);
    if (choice < 2) {
        encode_in_pieces(link, random, message, choice == 0);
        link->encoder->methods->discard(link->encoder);
    } else if (choice < 5) {
        link->encoder->methods->rest(link->encoder);
    } else if (choice < 30) {
        encode_in_pieces(link, random, message, true);
        assert_true(link_receives(link, message));
    } else {
        link_send(link, message);
    }
}

static void every_window_survives_pieces_rests_and_discards(void **state) {
    struct fast_bench *bench = *state;
    struct random random = {1};
    struct fast_link links[16];
    for (int i = 0; i < (int)COUNT_OF(links); i++)
        link_open(&links[i], bench->shared, 8 + i / 2, i % 2);
    for (int step = 0; step < 3000; step++)
        do_anything(&links[random_below(&random, COUNT_OF(links))], &random);
    for (size_t i = 0; i < COUNT_OF(links); i++)
        link_close(&links[i]);
}

/* Noise, then zeros, then the same noise `distance` bytes after it began. */
static struct bytes echo_at(struct buffer *message, struct random *random, size_t distance) {
    enum { ECHO = 100 };
    sample_message(message, random, SAMPLE_NOISE, distance + ECHO);
    memset(message->data + ECHO, 0, distance - ECHO);
    memcpy(message->data + distance, message->data, ECHO);
    return buffer_bytes(message);
}

static void the_receiver_catches_a_distance_one_past_its_window(void **state) {
    struct fast_bench *bench = *state;
    struct random random = {2};
    for (int bits = 8; bits < 15; bits++) {
        for (size_t excess = 0; excess <= 1; excess++) {
            struct fast_link link;
            link_open(&link, bench->shared, 15, true);
            inflateReset2(&link.inflater, -bits);
            struct bytes message = echo_at(&link.sample, &random, (1U << bits) + excess);
            assert_int_equal(link_encode(&link, message, true), ENCODE_DONE);
            assert_int_equal(link_receives(&link, message), excess == 0);
            link_close(&link);
        }
    }
}

/* With `split`, the echo is a message of its own, and its source lies in the history. */
static size_t send_echo(struct fast_shared *shared, int bits, size_t distance, bool split) {
    struct random random = {3};
    struct fast_link link;
    link_open(&link, shared, bits, true);
    link_send_sample(&link, &random, SAMPLE_JSON, 300);
    struct bytes message = echo_at(&link.sample, &random, distance);
    size_t size = split ? link_send(&link, bytes_take(&message, distance)) : 0;
    size += link_send(&link, message);
    link_close(&link);
    return size;
}

static void matches_reach_to_the_edge_of_the_window_and_no_further(void **state) {
    struct fast_bench *bench = *state;
    for (int bits = 8; bits <= 15; bits++) {
        for (int split = 0; split <= 1; split++) {
            size_t within = send_echo(bench->shared, bits, 1U << bits, split);
            size_t beyond = send_echo(bench->shared, bits, (1U << bits) + 1, split);
            assert_true(within + 50 < beyond);
        }
    }
}

/* Positions are 16 bits wide and nothing counts further, so this is all that happens at 4 GiB. */
static void compression_holds_while_the_ring_and_the_position_wrap(void **state) {
    struct fast_bench *bench = *state;
    struct random random = {4};
    for (int bits = 8; bits <= 15; bits++) {
        struct fast_link link;
        link_open(&link, bench->shared, bits, true);
        link_send_sample(&link, &random, SAMPLE_JSON, 300);
        for (int lap = 0; lap < 4; lap++) {
            size_t size = 0;
            for (int i = 0; i < 512; i++)
                size += link_send_sample(&link, &random, SAMPLE_JSON, 129);
            assert_true(size < 512 * 129 / 3);
        }
        link_close(&link);
    }
}

static void messages_of_several_full_pieces_arrive(void **state) {
    struct fast_bench *bench = *state;
    struct random random = {5};
    for (int takeover = 0; takeover <= 1; takeover++) {
        struct fast_link link;
        link_open(&link, bench->shared, 15, takeover);
        link.hurried = true;
        for (enum sample_kind kind = 0; kind < SAMPLE_KIND_COUNT; kind++) {
            link_send_sample(&link, &random, kind, ENCODER_PIECE_MAX);
            link_send_sample(&link, &random, kind, 2 * ENCODER_PIECE_MAX + 1);
        }
        link_close(&link);
    }
}

static void each_type_of_block_is_used_where_it_is_shortest(void **state) {
    struct fast_bench *bench = *state;
    struct random random = {6};
    struct fast_link link;
    link_open(&link, bench->shared, 15, true);
    link_send(&link, BYTES("again and again and again"));
    assert_int_equal(first_block_type(&link), FIXED);
    assert_true(link_send_sample(&link, &random, SAMPLE_BASE64, 4000) < 3060);
    assert_int_equal(first_block_type(&link), DYNAMIC);
    size_t length = ENCODER_PIECE_MAX + 1000;
    assert_true(link_send_sample(&link, &random, SAMPLE_NOISE, length) < length + 24);
    assert_int_equal(first_block_type(&link), STORED);
    link_close(&link);
}

static void empty_messages_and_pieces_follow_rfc_7692(void **state) {
    struct fast_bench *bench = *state;
    struct fast_link link;
    link_open(&link, bench->shared, 15, true);
    assert_int_equal(link_encode(&link, BYTES(""), true), ENCODE_NO_GAIN);
    assert_int_equal(link_encode(&link, BYTES(""), false), ENCODE_DONE);
    assert_int_equal(link.wire.length, 0);
    assert_int_equal(link_encode(&link, BYTES("Hello"), false), ENCODE_DONE);
    assert_int_equal(link_encode(&link, BYTES(""), true), ENCODE_DONE);
    assert_bytes_equal(buffer_bytes(&link.wire),
                       BYTES("\xf2\x48\xcd\xc9\xc9\x07\x00\x00\x00\xff\xff\x00"));
    link_close(&link);
}

/* The two links must put the same bytes on the wire. */
static void send_on_both(struct fast_link *first, struct fast_link *second, struct bytes message) {
    first->hurried = second->hurried = true;
    link_send(first, message);
    link_send(second, message);
    assert_bytes_equal(buffer_bytes(&first->wire), buffer_bytes(&second->wire));
}

static void compare_with_portable(struct pool *pool, enum cpu_level level, int window_bits) {
    struct random random = {7};
    struct fast_shared *shared[] = {fast_shared_new(pool, CPU_PORTABLE),
                                    fast_shared_new(pool, level)};
    struct fast_link links[2];
    for (int i = 0; i < 2; i++)
        link_open(&links[i], shared[i], window_bits, true);
    for (int i = 0; i < 200; i++)
        send_on_both(&links[0], &links[1], any_message(&links[0].sample, &random));
    for (int i = 0; i < 2; i++) {
        link_close(&links[i]);
        fast_shared_free(shared[i]);
    }
}

static void every_processor_level_writes_the_same_bytes(void **state) {
    struct fast_bench *bench = *state;
    for (enum cpu_level level = 0; level < CPU_LEVEL_COUNT; level++) {
        if (cpu_supports(level)) {
            compare_with_portable(bench->pool, level, 9);
            compare_with_portable(bench->pool, level, 15);
        }
    }
}

/* The neighbour sends the same text and more, which is what would make stale scratch match. */
static void a_neighbour_has_no_influence_on_the_output(void **state) {
    struct fast_bench *bench = *state;
    struct random random = {8};
    struct fast_shared *apart = fast_shared_new(bench->pool, cpu_best());
    for (int takeover = 0; takeover <= 1; takeover++) {
        struct fast_link alone;
        struct fast_link crowded;
        struct fast_link neighbour;
        link_open(&alone, apart, 15, takeover);
        link_open(&crowded, bench->shared, 15, takeover);
        link_open(&neighbour, bench->shared, 15, false);
        neighbour.hurried = true;
        for (int i = 0; i < 300; i++) {
            struct bytes message = any_message(&neighbour.sample, &random);
            link_send(&neighbour, message);
            send_on_both(&alone, &crowded, bytes_take(&message, message.length * 3 / 4));
        }
        link_close(&alone);
        link_close(&crowded);
        link_close(&neighbour);
    }
    fast_shared_free(apart);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FAST_TEST(every_window_survives_pieces_rests_and_discards),
        FAST_TEST(the_receiver_catches_a_distance_one_past_its_window),
        FAST_TEST(matches_reach_to_the_edge_of_the_window_and_no_further),
        FAST_TEST(compression_holds_while_the_ring_and_the_position_wrap),
        FAST_TEST(messages_of_several_full_pieces_arrive),
        FAST_TEST(each_type_of_block_is_used_where_it_is_shortest),
        FAST_TEST(empty_messages_and_pieces_follow_rfc_7692),
        FAST_TEST(every_processor_level_writes_the_same_bytes),
        FAST_TEST(a_neighbour_has_no_influence_on_the_output),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
