/* HTTP that the exchange refuses, at every cut. */
#include "support/talk.h"

#define GET "GET / HTTP/1.1\r\nHost: a\r\n\r\n"
#define POST "POST / HTTP/1.1\r\nHost: a\r\n"
#define OK "HTTP/1.1 200 OK\r\n"
#define CHUNKED "Transfer-Encoding: chunked\r\n\r\n"

static void expect_failure(struct talk *talk, struct cut cut, enum failure failure) {
    if (talk_run(talk, cut) != -(int)failure)
        fail_msg("not refused as %s:\n%s\n%s", failure_info(failure)->label,
                 (const char *)talk->client.script.data, (const char *)talk->upstream.script.data);
}

static void expect_never_forwarded(struct bytes request) {
    struct talk talk = talk_between(request, BYTES(""));
    for (struct cut cut = {0}; talk_next_cut(&talk, &cut);) {
        expect_failure(&talk, cut, FAILURE_BAD_REQUEST);
        assert_non_null(talk.exchange.fault);
        assert_int_equal(talk.upstream.heard.length, 0);
    }
    talk_release(&talk);
}

static void ambiguous_framing_never_reaches_the_server(void **state) {
    (void)state;
    static const char *const requests[] = {
        POST "Content-Length: 1\r\n" CHUNKED,
        POST "Transfer-Encoding: chunked\r\nContent-Length: 0\r\n\r\n",
        POST "Content-Length: 1\r\nContent-Length: 2\r\n\r\n",
        POST "Content-Length: 1\r\nContent-Length: 1\r\n\r\n",
        POST "Content-Length: 1, 1\r\n\r\n",
        POST "Content-Length: 1 1\r\n\r\n",
        POST "Content-Length: +1\r\n\r\n",
        POST "Content-Length: -1\r\n\r\n",
        POST "Content-Length: 0x1\r\n\r\n",
        POST "Content-Length:\r\n\r\n",
        POST "Content-Length: 18446744073709551617\r\n\r\n",
        POST "Content-Length : 1\r\n\r\n",
        POST "Content-Length:\r\n 1\r\n\r\n",
        POST "Transfer-Encoding:\r\n\r\n",
        POST "Transfer-Encoding: identity\r\n\r\n",
        POST "Transfer-Encoding: xchunked\r\n\r\n",
        POST "Transfer-Encoding: chunkedx\r\n\r\n",
        POST "Transfer-Encoding: \"chunked\"\r\n\r\n",
        POST "Transfer-Encoding: \vchunked\r\n\r\n",
        POST "Transfer-Encoding: chunked, gzip\r\n\r\n",
        POST "Transfer-Encoding: chunked, chunked\r\n\r\n",
        POST "Transfer-Encoding: chunked\r\n" CHUNKED,
        POST "Transfer-Encoding: chunked\r\nTransfer-Encoding: gzip\r\n\r\n",
        POST "Transfer-Encoding\t: chunked\r\n\r\n",
        POST "A: b\r\n " CHUNKED,
        POST "A: b\n" CHUNKED,
        POST "A: b\r" CHUNKED,
        POST "\r" CHUNKED,
        POST "A: b\n\r\n",
        UPGRADE_REQUEST "Content-Length: 1\n\r\n",
        UPGRADE_REQUEST "A: b\nC: d\r\n\r\n",
        "POST / HTTP/1.1\r\n " CHUNKED,
        "POST / HTTP/1.0\r\n" CHUNKED,
    };
    for (size_t i = 0; i < COUNT_OF(requests); i++)
        expect_never_forwarded(bytes_of(requests[i]));
}

static void an_upgrade_does_not_excuse_an_unknown_transfer_coding(void **state) {
    (void)state;
    expect_never_forwarded(BYTES(UPGRADE_REQUEST "Transfer-Encoding: xchunked\r\n\r\n"));
    expect_never_forwarded(BYTES(UPGRADE_REQUEST "Transfer-Encoding: gzip\r\n\r\n"));
}

static void what_is_not_a_request_never_reaches_the_server(void **state) {
    (void)state;
    static const char *const requests[] = {
        "\x16\x03\x01", /* TLS, refused without waiting for a line's end */
        "PRI * HTTP/2.0\r\n\r\n",
        "GET /\r\n\r\n",
        "GET HTTP/1.1\r\n\r\n",
        "GET / HTTP/1.1 x\r\n\r\n",
        "GET /a b HTTP/1.1\r\n\r\n",
        "GET /\ra HTTP/1.1\r\n\r\n",
        " GET / HTTP/1.1\r\n\r\n",
        POST "Host: b\r\n\r\n",
        POST "No-colon\r\n\r\n",
        POST ": no name\r\n\r\n",
    };
    for (size_t i = 0; i < COUNT_OF(requests); i++)
        expect_never_forwarded(bytes_of(requests[i]));
    expect_never_forwarded(BYTES(POST "A: b\0c\r\n\r\n"));
}

static void expect_never_finished(const char *chunks) {
    struct buffer request = {0};
    buffer_print(&request, POST CHUNKED "%s", chunks);
    struct talk talk = talk_between(buffer_bytes(&request), BYTES(""));
    for (struct cut cut = {0}; talk_next_cut(&talk, &cut);) {
        expect_failure(&talk, cut, FAILURE_BAD_REQUEST);
        assert_true(talk.upstream.heard.length < request.length);
    }
    talk_release(&talk);
    buffer_release(&request);
}

static void a_body_with_bad_chunks_never_reaches_its_end(void **state) {
    (void)state;
    static const char *const bodies[] = {
        "1\na\r\n0\r\n\r\n",
        "1\r\na\n0\r\n\r\n",
        "1\r\nabc0\r\n\r\n",
        "1\rxa\r\n0\r\n\r\n",
        "1;x\ny\r\na\r\n0\r\n\r\n",
        "1;x=\"\n\"\r\na\r\n0\r\n\r\n",
        "0x1\r\na\r\n0\r\n\r\n",
        "-1\r\na\r\n0\r\n\r\n",
        "\r\n0\r\n\r\n",
        "10000000000000001\r\na\r\n0\r\n\r\n",
        "0\r\n\rx\r\n\r\n",
        "0\r\nA: b\rC: d\r\n\r\n",
        "0\r\nA: b\n\nC: d\r\n\r\n",
        "0\r\nA:\n\nC: d\r\n\r\n",
        "0\r\nA:\r\r\nC: d\r\n\r\n",
    };
    for (size_t i = 0; i < COUNT_OF(bodies); i++)
        expect_never_finished(bodies[i]);
}

static void a_bare_line_feed_does_not_end_a_chunked_request(void **state) {
    (void)state;
    expect_never_finished("0\r\n\n");
    expect_never_finished("0\r\nA: b\r\n\nC: d\r\n\r\n");
}

static void a_bad_response_head_never_reaches_the_client(void **state) {
    (void)state;
    static const char *const responses[] = {
        "SSH-2.0",
        "HTTP/1.1 OK\r\n\r\n",
        "HTTP/1.1 20 OK\r\n\r\n",
        "HTTP/1.1 099 OK\r\n\r\n",
        "HTTP/1.1 2000 OK\r\n\r\n",
        OK "Content-Length: 1\r\nContent-Length: 2\r\n\r\n",
        OK "Content-Length: a\r\n\r\n",
        OK "Content-Length: 1\r\nTransfer-Encoding: gzip\r\n\r\n",
        UPGRADE_RESPONSE "\r\n",
    };
    for (size_t i = 0; i < COUNT_OF(responses); i++) {
        struct talk talk = talk_between(BYTES(GET), bytes_of(responses[i]));
        for (struct cut cut = {0}; talk_next_cut(&talk, &cut);) {
            expect_failure(&talk, cut, FAILURE_BAD_RESPONSE);
            assert_int_equal(talk.client.heard.length, 0);
        }
        talk_release(&talk);
    }
}

static void only_blank_lines_may_follow_a_response(void **state) {
    (void)state;
    struct exchange exchange = {.max_head = 100};
    struct buffer out = {0};
    assert_int_equal(exchange_from_upstream(&exchange, &BYTES("\r\n"), &out), STEP_DRAINED);
    assert_int_equal(exchange_from_upstream(&exchange, &BYTES(OK), &out), -FAILURE_BAD_RESPONSE);
    exchange_refuse(&exchange, FAILURE_BAD_RESPONSE, &out);
    assert_int_equal(out.length, 0);
}

static void max_head_bounds_both_heads(void **state) {
    (void)state;
    struct talk talk = talk_between(BYTES(GET), BYTES(OK "Server: a long name\r\n\r\n"));
    for (struct cut cut = {0}; talk_next_cut(&talk, &cut);) {
        talk.max_head = strlen(GET) - 1;
        expect_failure(&talk, cut, FAILURE_HEAD_TOO_LARGE);
        talk.max_head = strlen(GET);
        expect_failure(&talk, cut, FAILURE_BAD_RESPONSE);
    }
    talk_release(&talk);
}

/* The refusal is itself put through an exchange, which must find it one whole response. */
static void check_refusal(const char *request, enum failure failure) {
    struct buffer refusal = {0};
    struct talk talk = talk_between(bytes_of(request), BYTES(""));
    talk_run(&talk, UNCUT);
    talk.exchange.fault = failure % 2 ? "the detail" : NULL;
    exchange_refuse(&talk.exchange, failure, &refusal);
    talk.upstream.script = buffer_bytes(&refusal);
    assert_int_equal(talk_run(&talk, UNCUT), STEP_DRAINED);
    assert_int_equal(talk.exchange.status, failure_info(failure)->http_status);
    assert_int_equal(talk.answered, failure_info(failure)->http_status != 0);
    assert_int_equal(talk.upstream.unread.length, 0);
    talk_release(&talk);
    buffer_release(&refusal);
}

static void every_refusal_is_a_whole_response(void **state) {
    (void)state;
    for (enum failure failure = 0; failure < FAILURE_COUNT; failure++) {
        check_refusal(GET, failure);
        check_refusal("HEAD / HTTP/1.1\r\n\r\n", failure);
    }
}

static void no_refusal_is_put_into_a_response_under_way(void **state) {
    (void)state;
    struct talk talk = talk_between(BYTES(GET), BYTES(OK CHUNKED "1\r\na\r\nz"));
    expect_failure(&talk, UNCUT, FAILURE_BAD_RESPONSE);
    size_t before = talk.client.heard.length;
    exchange_refuse(&talk.exchange, FAILURE_BAD_RESPONSE, &talk.client.heard);
    assert_int_equal(talk.client.heard.length, before);
    talk_release(&talk);
}

static void damage(struct buffer *script, struct random *random) {
    struct bytes telling = BYTES("\r\n\0 \t:;,=\"\\01");
    uint8_t *byte = &script->data[random_below(random, script->length)];
    if (random_below(random, 2))
        *byte = telling.data[random_below(random, telling.length)];
    else
        *byte ^= 1U << random_below(random, 8);
}

static void damaged_traffic_has_the_same_result_however_it_is_cut(void **state) {
    (void)state;
    struct random random = {1};
    for (size_t round = 0; round < 4000; round++) {
        struct buffer scripts[2] = {{0}};
        buffer_append_text(&scripts[0], POST CHUNKED
                           "2;a=b\r\nhi\r\n0\r\nA: b\r\n\r\n" UPGRADE_REQUEST
                           "Sec-WebSocket-Extensions: x; y=\"a,b\", permessage-deflate; "
                           "client_max_window_bits=\"10\"\r\n\r\n");
        buffer_append_text(&scripts[1],
                           "HTTP/1.1 100\r\n\r\n" OK CHUNKED "1\r\na\r\n0\r\n\r\n" UPGRADE_RESPONSE
                           "Sec-WebSocket-Extensions: permessage-deflate\r\n\r\n");
        for (size_t count = 1 + round % 3; count > 0; count--)
            damage(&scripts[random_below(&random, 2)], &random);
        struct talk whole = talk_between(buffer_bytes(&scripts[0]), buffer_bytes(&scripts[1]));
        whole.policy.mode = round % MODE_COUNT;
        struct talk cut = whole;
        int result = talk_run(&whole, UNCUT);
        size_t size = 1 + random_below(&random, 20);
        assert_int_equal(talk_run(&cut, (struct cut){size, size}), result);
        assert_int_equal(cut.answered, whole.answered);
        if (result >= 0) {
            assert_bytes_equal(buffer_bytes(&cut.client.heard), buffer_bytes(&whole.client.heard));
            assert_bytes_equal(buffer_bytes(&cut.upstream.heard),
                               buffer_bytes(&whole.upstream.heard));
        }
        talk_release(&whole);
        talk_release(&cut);
        buffer_release(&scripts[0]);
        buffer_release(&scripts[1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ambiguous_framing_never_reaches_the_server),
        cmocka_unit_test(an_upgrade_does_not_excuse_an_unknown_transfer_coding),
        cmocka_unit_test(what_is_not_a_request_never_reaches_the_server),
        cmocka_unit_test(a_body_with_bad_chunks_never_reaches_its_end),
        cmocka_unit_test(a_bare_line_feed_does_not_end_a_chunked_request),
        cmocka_unit_test(a_bad_response_head_never_reaches_the_client),
        cmocka_unit_test(only_blank_lines_may_follow_a_response),
        cmocka_unit_test(max_head_bounds_both_heads),
        cmocka_unit_test(every_refusal_is_a_whole_response),
        cmocka_unit_test(no_refusal_is_put_into_a_response_under_way),
        cmocka_unit_test(damaged_traffic_has_the_same_result_however_it_is_cut),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
