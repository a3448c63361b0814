#include "support/pipe_rig.h"

#include <stdlib.h>

int rig_setup(void **state) {
    struct rig *rig = test_calloc(1, sizeof *rig);
    rig->pool = pool_new();
    rig->shared = pipe_shared_new(rig->pool);
    rig->tuning = USUAL_TUNING;
    *state = rig;
    return rig->shared ? 0 : -1;
}

int rig_teardown(void **state) {
    struct rig *rig = *state;
    pipe_release(&rig->pipe);
    pipe_shared_free(rig->shared);
    assert_int_equal(pool_in_use(rig->pool), 0);
    pool_free(rig->pool);
    buffer_release(&rig->in);
    buffer_release(&rig->out);
    hearing_release(&rig->heard);
    link_dictionary_release(rig->dictionary);
    test_free(rig);
    return 0;
}

const struct link_dictionary *rig_dictionary(struct rig *rig) {
    if (!rig->dictionary)
        rig->dictionary = sample_dictionary(1);
    return rig->dictionary;
}

void rig_restart(struct rig *rig) {
    pipe_release(&rig->pipe);
    pipe_init(&rig->pipe, rig->shared, &rig->tuning, &rig->plan);
    buffer_clear(&rig->out);
    rig->largest_turn = 0;
}

void rig_put(struct rig *rig, uint8_t first_byte, struct bytes payload) {
    frames_put(&rig->in, rig->plan.from_client, first_byte, payload);
}

static int take_turn(struct rig *rig, struct bytes *part) {
    uint8_t *copy = part->length > 0 ? malloc(part->length) : NULL;
    if (copy)
        memcpy(copy, part->data, part->length);
    struct bytes in = {copy, part->length};
    size_t before = rig->out.length;
    int status = pipe_feed(&rig->pipe, &in, &rig->out);
    rig->largest_turn = size_max(rig->largest_turn, rig->out.length - before);
    bytes_take(part, part->length - in.length);
    free(copy);
    return status;
}

enum failure rig_feed(struct rig *rig, struct bytes part) {
    int status = PIPE_HAS_MORE;
    while (status == PIPE_HAS_MORE)
        status = take_turn(rig, &part);
    if (status == PIPE_DRAINED)
        assert_int_equal(part.length, 0);
    return -status;
}

struct bytes rig_hear(struct rig *rig) {
    struct hearing heard = hear(buffer_bytes(&rig->out), rig->plan.from_client, rig->plan.to);
    hearing_release(&rig->heard);
    rig->heard = heard;
    bool may_grow = rig->plan.to.kind == CODEC_DEFLATE &&
                    (rig->tuning.always_compress || rig->plan.to_quirks.compressed_only);
    assert_true(!heard.has_grown || may_grow);
    return buffer_bytes(&rig->heard.transcript);
}

enum failure rig_run(struct rig *rig, struct cut cut) {
    enum failure failure = FAILURE_NONE;
    rig_restart(rig);
    for (struct bytes rest = buffer_bytes(&rig->in); rest.length > 0 && !failure;)
        failure = rig_feed(rig, cut_take(&cut, &rest));
    rig_hear(rig);
    return failure;
}

void rig_expect(struct rig *rig, enum failure failure, struct bytes transcript) {
    for (struct cut cut = {0}; cut_next(&cut, rig->in.length);) {
        assert_int_equal(rig_run(rig, cut), failure);
        assert_bytes_equal(buffer_bytes(&rig->heard.transcript), transcript);
    }
}
