/* HTTP that the exchange relays, at every cut. */
#include "support/talk.h"

#define GET "GET / HTTP/1.1\r\nHost: a\r\n\r\n"
#define POST "POST / HTTP/1.1\r\nHost: a\r\n"
#define OK "HTTP/1.1 200 OK\r\n"
#define OK_HI OK "Content-Length: 2\r\n\r\nhi"
#define CHUNKED "Transfer-Encoding: chunked\r\n\r\n"

/* Both scripts pass unchanged. */
static void expect_relayed(const char *client, const char *upstream, size_t answered) {
    struct talk talk = talk_between(bytes_of(client), bytes_of(upstream));
    for (struct cut cut = {0}; talk_next_cut(&talk, &cut);) {
        if (talk_run(&talk, cut) != STEP_DRAINED)
            fail_msg("%s:\n%s\n%s", talk.exchange.fault, client, upstream);
        assert_text_equal(buffer_bytes(&talk.upstream.heard), client);
        assert_text_equal(buffer_bytes(&talk.client.heard), upstream);
        assert_int_equal(talk.answered, answered);
    }
    talk_release(&talk);
}

static void requests_follow_each_other_on_one_connection(void **state) {
    (void)state;
    expect_relayed(GET POST "Content-Length: 4\r\n\r\nGET " GET, OK_HI OK_HI OK_HI, 3);
    expect_relayed(POST "Content-Length: 0\r\n\r\n" GET, OK "Content-Length: 0\r\n\r\n" OK_HI, 2);
}

static void a_pipelined_request_waits_for_the_response_before_it(void **state) {
    (void)state;
    struct talk talk = talk_between(BYTES(GET GET), BYTES(OK "Content-Length: 2\r\n\r\nh"));
    for (struct cut cut = {0}; talk_next_cut(&talk, &cut);) {
        assert_int_equal(talk_run(&talk, cut), STEP_DRAINED);
        assert_text_equal(buffer_bytes(&talk.upstream.heard), GET);
        assert_text_equal(talk.client.unread, GET);
    }
    talk_release(&talk);
}

static void a_response_may_be_chunked_as_loosely_as_browsers_allow(void **state) {
    (void)state;
    expect_relayed(GET GET,
                   OK CHUNKED "2  \r\nhi\r\n 0A; a=b\r\n0\r\n\r\n56789\r\n0 \r\n\r\n" OK_HI, 2);
    expect_relayed(GET GET, OK CHUNKED "2\nhi\n0\nSum: 1\n\n" OK_HI, 2);
}

static void chunked_bodies_pass_with_their_extensions_and_trailers(void **state) {
    (void)state;
    expect_relayed(POST CHUNKED "5;a=b\r\n0\r\n\r\n\r\nA\r\n0123456789\r\n0\r\nSum: 1\r\n\r\n" GET,
                   OK CHUNKED "002\r\nhi\r\n0\r\nSum: 1\r\n\r\n" OK_HI, 2);
    expect_relayed(POST "transfer-encoding: gzip, Chunked\r\n\r\n0\r\n\r\n" GET, OK_HI OK_HI, 2);
}

static void some_responses_have_no_body_whatever_their_fields_say(void **state) {
    (void)state;
    expect_relayed("HEAD / HTTP/1.1\r\n\r\n" GET, OK "Content-Length: 9\r\n\r\n" OK_HI, 2);
    expect_relayed(GET GET, "HTTP/1.1 304 Not Modified\r\n" CHUNKED OK_HI, 2);
    expect_relayed(GET GET, "HTTP/1.1 204 No Content\r\n\r\n" OK_HI, 2);
    expect_relayed(POST "Expect: 100-continue\r\nContent-Length: 1\r\n\r\na",
                   "HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 103 Hints\r\nLink: </a>\r\n\r\n" OK_HI,
                   1);
}

static void unusual_requests_pass(void **state) {
    (void)state;
    expect_relayed("FROBNICATE * HTTP/1.0\r\n\r\n", OK_HI, 1);
    expect_relayed("GET http://a/caf\xc3\xa9?{\"b\"|^} HTTP/1.1\r\n\r\n", OK_HI, 1);
    expect_relayed(POST "cookie:caf\xc3\xa9\t\xff \r\nEmpty:\r\nx_y.z: 1\r\n\r\n", OK_HI, 1);
    expect_relayed(POST "Connection: close\r\nContent-Length:  01 \r\n\r\na", OK_HI, 1);
    expect_relayed(POST "Connection: Upgrade\r\nUpgrade: h2c\r\nContent-Length: 1\r\n\r\na" GET,
                   OK_HI OK_HI, 2);
}

static void odd_responses_of_old_servers_pass(void **state) {
    (void)state;
    expect_relayed(GET, "HTTP/1.0 200 OK\r\n\r\nup to the end " OK_HI, 0);
    expect_relayed(GET, "HTTP/1.1 200\nContent-Length: 2\n\nhi", 1);
    expect_relayed(GET, "HTTP/1.1  999 \xe9\r\ncontent-length:2\r\n\nhi", 1);
    expect_relayed(GET, OK "No colon\r\nA b: \1\r\nC: d\r\n e\r\nContent-Length: 2\r\n\r\nhi", 1);
    expect_relayed(GET, OK "Content-Length: 2\r\nContent-Length: 2\r\n\r\nhi", 1);
}

static void odd_framing_of_old_servers_passes(void **state) {
    (void)state;
    expect_relayed(GET GET, OK "Content-Length : 2\r\n\r\nhi" OK_HI, 2);
    expect_relayed(GET GET, OK "Content-Length: 2\t\r\n\r\nhi" OK_HI, 2);
    expect_relayed(GET GET, OK "Transfer-Encoding: chunked\t\r\n\r\n0\r\n\r\n" OK_HI, 2);
    expect_relayed(GET GET, OK "Transfer-Encoding: identity\r\nContent-Length: 2\r\n\r\nhi" OK_HI,
                   2);
}

static void a_server_may_answer_before_the_body_has_ended(void **state) {
    (void)state;
    struct talk talk = talk_between(BYTES(POST "Content-Length: 3\r\n\r\na"), BYTES(OK_HI));
    assert_int_equal(talk_run(&talk, UNCUT), STEP_DRAINED);
    assert_text_equal(buffer_bytes(&talk.client.heard), OK_HI);
    assert_false(exchange_is_idle(&talk.exchange));
    struct bytes rest = BYTES("bc" GET);
    assert_int_equal(exchange_from_client(&talk.exchange, &rest, &talk.upstream.heard),
                     STEP_ANSWERED);
    assert_text_equal(rest, GET);
    assert_true(exchange_is_idle(&talk.exchange));
    talk_release(&talk);
}

#define OFFER "sec-websocket-extensions: permessage-deflate\r\n"
#define ANSWER "Sec-WebSocket-Extensions: permessage-deflate\r\n"
#define CHALLENGE "HTTP/1.1 401 Unauthorized\r\nContent-Length: 2\r\n\r\nno"

static void an_upgrade_follows_a_refusal_and_leaves_the_frames_behind_it(void **state) {
    (void)state;
    struct talk talk =
        talk_between(BYTES(UPGRADE_REQUEST OFFER "\r\n" UPGRADE_REQUEST OFFER
                                                 "authorization: a\r\n\r\n\x89\x80"),
                     BYTES(CHALLENGE UPGRADE_RESPONSE "set-cookie: a\r\n\r\n\x81\x02\r\n"));
    for (struct cut cut = {0}; talk_next_cut(&talk, &cut);) {
        assert_int_equal(talk_run(&talk, cut), STEP_WEBSOCKET);
        assert_text_equal(buffer_bytes(&talk.upstream.heard),
                          UPGRADE_REQUEST "\r\n" UPGRADE_REQUEST "authorization: a\r\n\r\n");
        assert_text_equal(buffer_bytes(&talk.client.heard),
                          CHALLENGE UPGRADE_RESPONSE "set-cookie: a\r\n" ANSWER "\r\n");
        assert_text_equal(talk.client.unread, "\x89\x80");
        assert_text_equal(talk.upstream.unread, "\x81\x02\r\n");
    }
    talk_release(&talk);
}

static void expect_tunnel(const char *request, const char *response) {
    struct buffer script = {0};
    buffer_print(&script, "%s\r\nrest", response);
    struct talk talk = talk_between(bytes_of(request), buffer_bytes(&script));
    for (struct cut cut = {0}; talk_next_cut(&talk, &cut);) {
        assert_int_equal(talk_run(&talk, cut), STEP_TUNNEL);
        assert_text_equal(buffer_bytes(&talk.upstream.heard), request);
        assert_text_equal(buffer_bytes(&talk.client.heard), response);
        assert_text_equal(talk.upstream.unread, "\r\nrest");
    }
    talk_release(&talk);
    buffer_release(&script);
}

static void other_upgrades_become_tunnels(void **state) {
    (void)state;
    expect_tunnel("GET / HTTP/1.1\r\nConnection: Upgrade\r\nUpgrade: h2c\r\n" OFFER "\r\n",
                  "HTTP/1.1 101 Switching\r\nUpgrade: h2c\r\n\r\n");
    expect_tunnel("CONNECT a:1 HTTP/1.1\r\n\r\n", OK "\r\n");
    expect_tunnel(UPGRADE_REQUEST "Upgrade: other\r\n\r\n",
                  "HTTP/1.1 101\r\nUpgrade: other\r\n\r\n");
    /* The drafts before version 7 have other frames. */
    expect_tunnel("GET / HTTP/1.1\r\nUpgrade: WebSocket\r\nSec-WebSocket-Key1: 1 2\r\n\r\n",
                  UPGRADE_RESPONSE "\r\n");
}

static void the_target_and_host_change_as_the_route_says(void **state) {
    (void)state;
    static const struct {
        const char *base, *target, *forwarded;
    } cases[] = {
        {"", "/a?b", "/a?b"},         {"/", "/a", "/a"},
        {"/feed", "/", "/feed"},      {"/feed", "/a?b", "/feed/a?b"},
        {"/feed/", "/a", "/feed/a"},  {"/feed?key=1", "/", "/feed?key=1"},
        {"?key=1", "/a", "/a?key=1"}, {"/feed?key=1", "/a?b", "/feed/a?key=1&b"},
        {"/feed", "*", "*"},          {"/feed", "?b", "/feed?b"},
        {"/feed", "a", "/feed/a"},    {"/feed", "ws://a/b?c", "/feed/b?c"},
        {"", "ws://a:1?b", "/?b"},    {"", "ws://a", "/"},
    };
    struct buffer request = {0};
    struct buffer expected = {0};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        buffer_print(&request, "GET %s HTTP/1.1\nhost: a\nB: c\n\n", cases[i].target);
        buffer_print(&expected, "GET %s HTTP/1.1\r\nhost: z\r\nB: c\r\n\r\n", cases[i].forwarded);
        struct talk talk = talk_between(buffer_bytes(&request), BYTES(""));
        talk.base_path = cases[i].base;
        talk.host = "z";
        assert_int_equal(talk_run(&talk, UNCUT), STEP_DRAINED);
        assert_text_equal(buffer_bytes(&talk.upstream.heard), (const char *)expected.data);
        talk_release(&talk);
        buffer_release(&request);
        buffer_release(&expected);
    }
}

static void expect_origin(struct origin origin, const char *forwarded) {
    struct talk talk = talk_between(BYTES(POST "x-forwarded-for: b\r\nX-Forwarded-For: c\r\n"
                                               "X-Forwarded-Proto: https\r\n\r\n"),
                                    BYTES(""));
    talk.origin = &origin;
    assert_int_equal(talk_run(&talk, UNCUT), STEP_DRAINED);
    assert_text_equal(buffer_bytes(&talk.upstream.heard), forwarded);
    talk_release(&talk);
}

static void only_a_trusted_peer_has_a_say_in_the_forwarding_fields(void **state) {
    (void)state;
    expect_origin(
        (struct origin){"d", .trusted = true},
        POST "x-forwarded-for: b, c, d\r\nX-Forwarded-Proto: https\r\nX-Forwarded-Host: a\r\n\r\n");
    expect_origin((struct origin){"d", .trusted = false}, POST
                  "x-forwarded-for: d\r\nX-Forwarded-Proto: http\r\nX-Forwarded-Host: a\r\n\r\n");
    expect_origin((struct origin){NULL, .tls = true},
                  POST "X-Forwarded-Proto: https\r\nX-Forwarded-Host: a\r\n\r\n");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(requests_follow_each_other_on_one_connection),
        cmocka_unit_test(a_pipelined_request_waits_for_the_response_before_it),
        cmocka_unit_test(chunked_bodies_pass_with_their_extensions_and_trailers),
        cmocka_unit_test(a_response_may_be_chunked_as_loosely_as_browsers_allow),
        cmocka_unit_test(some_responses_have_no_body_whatever_their_fields_say),
        cmocka_unit_test(unusual_requests_pass),
        cmocka_unit_test(odd_responses_of_old_servers_pass),
        cmocka_unit_test(odd_framing_of_old_servers_passes),
        cmocka_unit_test(a_server_may_answer_before_the_body_has_ended),
        cmocka_unit_test(an_upgrade_follows_a_refusal_and_leaves_the_frames_behind_it),
        cmocka_unit_test(other_upgrades_become_tunnels),
        cmocka_unit_test(the_target_and_host_change_as_the_route_says),
        cmocka_unit_test(only_a_trusted_peer_has_a_say_in_the_forwarding_fields),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
