/* HTTP and the negotiation of extensions. An input is the choices, then all that the client says,
 * then all that the server says. */
#include "fuzz/input.h"
#include "fuzz/target.h"
#include "support/brotli_peer.h"
#include "support/talk.h"

struct choices {
    uint8_t mode, window_bits, takeover, client_codecs, upstream_codecs;
    uint8_t max_head, rewrites, trusted;
    uint8_t first_part, later_parts;
};

static const struct codec_list codec_lists[] = {
    {4, {CODEC_DEFLATE, CODEC_DEFLATE_FRAME, CODEC_BROTLI, CODEC_SHARED_BROTLI}},
    {2, {CODEC_DEFLATE_FRAME, CODEC_DEFLATE}},
    {1, {CODEC_DEFLATE}},
    {1, {CODEC_DEFLATE_FRAME}},
    {1, {CODEC_BROTLI}},
    {1, {CODEC_SHARED_BROTLI}},
};

/* Negotiation reads nothing of a dictionary but its name, and short ones are easier to hit. */
static const struct link_dictionary older = {.name = "01d"};
static const struct link_dictionary newer = {.name = "2e3"};
static const struct dictionary_list dictionaries = {2, {&newer, &older}};

static void apply(struct choices choices, struct talk *talk) {
    static const struct origin origins[] = {{"192.0.2.1", true, false}, {NULL, false, true}};
    talk->policy = (struct policy){
        .mode = choices.mode % MODE_COUNT,
        .window_bits = WINDOW_BITS_MAX - choices.window_bits % 8,
        .context_takeover = choices.takeover % 2 == 0,
        .client_codecs = codec_lists[choices.client_codecs % COUNT_OF(codec_lists)],
        .upstream_codecs = codec_lists[choices.upstream_codecs % COUNT_OF(codec_lists)],
        .dictionaries = &dictionaries,
    };
    talk->max_head = 1 + input_size(UINT8_MAX - choices.max_head);
    if (choices.rewrites % 2) {
        talk->base_path = "/feed?key=1";
        talk->host = "upstream.test";
        talk->origin = &origins[choices.trusted % 2];
    }
}

static void assert_one_starts_the_other(struct bytes a, struct bytes b) {
    assert_starts_with(a, bytes_take(&b, a.length));
}

static void check_split(const struct talk *whole, int result, struct choices choices) {
    struct talk talk = talk_between(whole->client.script, whole->upstream.script);
    apply(choices, &talk);
    struct cut cut = {1 + input_size(choices.first_part), 1 + input_size(choices.later_parts)};
    int split_result = talk_run(&talk, cut);
    assert_int_equal(talk.answered, whole->answered);
    /* Bytes after an early response are a fault only if they are read, which the split decides. */
    if (whole->exchange.response_state != RESPONSE_SENT)
        assert_true(split_result == result || (split_result < 0 && result < 0));
    void (*compare)(struct bytes, struct bytes) =
        result < 0 ? assert_one_starts_the_other : assert_bytes_equal;
    compare(buffer_bytes(&talk.client.heard), buffer_bytes(&whole->client.heard));
    compare(buffer_bytes(&talk.upstream.heard), buffer_bytes(&whole->upstream.heard));
    talk_release(&talk);
}

/* A second proxy finds the same requests in what the first sent on, so none was smuggled in. */
static void check_forwarded(const struct talk *first, int result) {
    struct talk talk = talk_between(buffer_bytes(&first->upstream.heard), first->upstream.script);
    talk.policy.mode = MODE_PASS;
    talk.max_head = SIZE_MAX;
    assert_int_equal(talk_run(&talk, UNCUT), result);
    assert_int_equal(talk.answered, first->answered);
    assert_bytes_equal(buffer_bytes(&talk.upstream.heard), talk.client.script);
    talk_release(&talk);
}

static void check_agreement(const struct agreement *agreement, const struct policy *policy) {
    if (agreement->receive.kind == CODEC_BROTLI) {
        assert_false(agreement->send.takeover || agreement->receive.takeover);
        return;
    }
    assert_int_equal(agreement->send.kind, agreement->receive.kind);
    if (agreement->send.kind == CODEC_NONE)
        return;
    if (agreement->send.kind == CODEC_SHARED_BROTLI) {
        assert_non_null(agreement->send.dictionary);
        assert_int_equal(agreement->send.window_bits, agreement->receive.window_bits);
        assert_in_range(agreement->send.window_bits, SHARED_BROTLI_BITS_MIN,
                        SHARED_BROTLI_BITS_USUAL);
    } else {
        assert_in_range(agreement->send.window_bits, WINDOW_BITS_MIN, policy->window_bits);
        assert_in_range(agreement->receive.window_bits, WINDOW_BITS_MIN, WINDOW_BITS_MAX);
    }
    assert_true(policy->context_takeover || !agreement->send.takeover);
}

/* The client reads terms from the answer on which it can decode what the proxy will send. */
static void check_answer(const struct exchange *exchange) {
    struct policy client = {MODE_STRIP, WINDOW_BITS_MAX, true, .upstream_codecs = codec_lists[0],
                            .dictionaries = &dictionaries};
    struct head answer = {0};
    struct plan read = {0};
    exchange_write_answer(exchange, &answer.text);
    assert_null(negotiate_answer(&client, &exchange->request.head, &answer, &read));
    struct codec_terms sent = exchange->plan.client.send;
    assert_int_equal(read.upstream.receive.kind, sent.kind);
    assert_ptr_equal(read.upstream.receive.dictionary, sent.dictionary);
    assert_true(read.upstream.receive.window_bits >= sent.window_bits);
    assert_true(read.upstream.receive.takeover || !sent.takeover);
    buffer_release(&read.client_answer);
    buffer_release(&read.upstream_answer);
    head_release(&answer);
}

static void run(struct bytes input) {
    struct choices choices;
    input_take(&input, &choices, sizeof choices);
    struct bytes client = input_take_text(&input);
    struct talk talk = talk_between(client, input);
    apply(choices, &talk);
    int result = talk_run(&talk, UNCUT);
    check_split(&talk, result, choices);
    if (result < 0)
        exchange_refuse(&talk.exchange, -result, &talk.client.heard);
    else
        check_forwarded(&talk, result);
    if (result == STEP_WEBSOCKET && !talk.exchange.plan.verbatim) {
        check_agreement(&talk.exchange.plan.client, &talk.policy);
        check_agreement(&talk.exchange.plan.upstream, &talk.policy);
        check_answer(&talk.exchange);
    }
    talk_release(&talk);
}

#define EXTENSIONS "Sec-WebSocket-Extensions: "
#define CHUNKS "Transfer-Encoding: chunked\r\n\r\n3;a=b\r\none\r\n0\r\nLast: 1\r\n\r\n"

static const char *const talks[] = {
    UPGRADE_REQUEST EXTENSIONS
    "permessage-deflate; client_max_window_bits; server_max_window_bits=\"10\"\r\n"
    "User-Agent: AppleWebKit\r\n\r\n" INPUT_DIVIDER UPGRADE_RESPONSE "\r\n",

    UPGRADE_REQUEST EXTENSIONS
    "x-webkit-deflate-frame; max_window_bits=9; no_context_takeover, permessage-deflate\r\n"
    "X-Forwarded-For: 192.0.2.9\r\n\r\n" INPUT_DIVIDER UPGRADE_RESPONSE EXTENSIONS
    "permessage-deflate; server_no_context_takeover; client_no_context_takeover; "
    "client_max_window_bits=12\r\n\r\n",

    UPGRADE_REQUEST EXTENSIONS "novel; a=\"b,\\\"c\"\r\n" EXTENSIONS
                               "deflate-frame\r\n\r\n" INPUT_DIVIDER UPGRADE_RESPONSE EXTENSIONS
                               "deflate-frame,\r\n novel\r\n\r\n",

    UPGRADE_REQUEST EXTENSIONS
    "x-permessage-shared-brotli; dictionary=0; max_window_bits=22, x-permessage-shared-brotli; "
    "dictionary=\"01d\"; no_context_takeover\r\n\r\n" INPUT_DIVIDER UPGRADE_RESPONSE EXTENSIONS
    "x-permessage-shared-brotli; dictionary=2e3; max_window_bits=12\r\n\r\n",

    UPGRADE_REQUEST EXTENSIONS
    "permessage-brotli; client_no_context_takeover\r\n\r\n" INPUT_DIVIDER UPGRADE_RESPONSE
        EXTENSIONS "permessage-brotli; server_no_context_takeover\r\n\r\n",

    "POST /a?b HTTP/1.1\r\nHost: a\r\n" CHUNKS "HEAD / HTTP/1.0\n\n" INPUT_DIVIDER
    "HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200 OK\r\n" CHUNKS "HTTP/1.0 304\r\n\r\n",

    "GET ws://a:1/b?c http/1.1\r\nUpgrade: websocket\r\nSec-WebSocket-Version: "
    "13\n\r\n\r\n" INPUT_DIVIDER "HTTP/1.1 101: Yes\r\n\r\n\r\n",

    "GET ?a HTTP/1.1\r\nUpgrade: WebSocket\r\nSec-WebSocket-Key1: 1 2\r\n\r\n12345678" INPUT_DIVIDER
    "HTTP/1.1 403 No\r\nContent-Length: 0\r\n\r\n",

    "PUT / HTTP/1.1\r\nContent-Length: 3\r\n\r\noneCONNECT a:1 HTTP/1.1\r\n\r\n" INPUT_DIVIDER
    "HTTP/1.1 404 No\r\nContent-Length: 2\r\n\r\nnoHTTP/1.1 200 OK\r\n\r\n",
};

static void seed(struct corpus *corpus) {
    for (size_t mode = 0; mode < MODE_COUNT; mode++) {
        for (size_t i = 0; i < COUNT_OF(talks); i++) {
            struct choices choices = {.mode = (uint8_t)mode, .rewrites = (uint8_t)(mode + i)};
            buffer_append_text(corpus_add(corpus, &choices, sizeof choices), talks[i]);
        }
    }
}

const struct fuzz_target exchange_target = {"exchange", run, seed};
