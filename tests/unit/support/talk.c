#include "support/talk.h"

/* The part of a speaker's unread bytes that has arrived. */
struct arrival {
    struct cut cut;
    size_t length;
};

struct talk talk_between(struct bytes client, struct bytes upstream) {
    struct codec_list deflate = {1, {CODEC_DEFLATE}};
    return (struct talk){
        .policy = {.mode = MODE_ADD,
                   .window_bits = WINDOW_BITS_MAX,
                   .context_takeover = true,
                   .client_codecs = deflate,
                   .upstream_codecs = deflate},
        .base_path = "",
        .max_head = 65536,
        .client = {.script = client},
        .upstream = {.script = upstream},
    };
}

static int speak(struct talk *talk, struct speaker *speaker, struct arrival *arrival) {
    struct bytes in = speaker->unread;
    in = arrival->length > 0 ? bytes_take(&in, arrival->length) : cut_take(&arrival->cut, &in);
    size_t offered = in.length;
    int step = speaker == &talk->client
                   ? exchange_from_client(&talk->exchange, &in, &talk->upstream.heard)
                   : exchange_from_upstream(&talk->exchange, &in, &talk->client.heard);
    if (step == STEP_DRAINED)
        assert_int_equal(in.length, 0);
    bytes_take(&speaker->unread, offered - in.length);
    arrival->length = in.length;
    return step;
}

static int next_step(struct talk *talk, struct arrival *client, struct arrival *upstream) {
    int step = talk->client.unread.length > 0 ? speak(talk, &talk->client, client) : STEP_WAIT;
    enum response_state state = talk->exchange.response_state;
    if (step == STEP_WAIT && talk->upstream.unread.length > 0 &&
        (state == RESPONSE_HEAD || state == RESPONSE_BODY))
        step = speak(talk, &talk->upstream, upstream);
    if (step == STEP_REQUEST) {
        struct forwarding forwarding = {.policy = &talk->policy,
                                        .base_path = talk->base_path,
                                        .host = talk->host,
                                        .origin = talk->origin};
        exchange_forward(&talk->exchange, &forwarding, &talk->upstream.heard);
    }
    return talk->client.heard.failed || talk->upstream.heard.failed ? -FAILURE_NO_MEMORY : step;
}

int talk_run(struct talk *talk, struct cut cut) {
    talk_release(talk);
    talk->exchange = (struct exchange){.max_head = talk->max_head};
    talk->client.unread = talk->client.script;
    talk->upstream.unread = talk->upstream.script;
    talk->answered = 0;
    struct arrival client = {cut, 0};
    struct arrival upstream = {cut, 0};
    for (;;) {
        int step = next_step(talk, &client, &upstream);
        if (step == STEP_WAIT)
            return STEP_DRAINED;
        if (step < 0 || step == STEP_WEBSOCKET || step == STEP_TUNNEL)
            return step;
        talk->answered += step == STEP_ANSWERED;
    }
}

bool talk_next_cut(const struct talk *talk, struct cut *cut) {
    return cut_next(cut, size_max(talk->client.script.length, talk->upstream.script.length));
}

void talk_release(struct talk *talk) {
    exchange_release(&talk->exchange);
    buffer_release(&talk->client.heard);
    buffer_release(&talk->upstream.heard);
}
