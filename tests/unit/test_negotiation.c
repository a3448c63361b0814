/* Extension offers and answers, as they pass through an exchange. */
#include "handshake/extensions.h"
#include "support/talk.h"

#define PMD "permessage-deflate"
#define NEXT_LINE "\r\n" EXTENSIONS_FIELD ": "

/* One handshake. NULL stands for a field that is left out, and 0 for an option's default. */
struct handshake {
    enum mode mode;
    int window_bits;
    bool no_takeover;
    bool no_codecs;
    const char *agent;
    const char *offer;  /* of the client */
    const char *answer; /* of the server */
};

/* What comes of it. A leg reads as `send 15, receive 10 reset`, where "reset" is no takeover. */
struct outcome {
    const char *offer;  /* that the server gets */
    const char *answer; /* that the client gets */
    const char *client;
    const char *upstream;
    bool verbatim;
    bool refused;
};

static void write_head(struct buffer *head, const char *start, const char *agent,
                       const char *extensions) {
    buffer_append_text(head, start);
    if (agent)
        buffer_print(head, "User-Agent: %s\r\n", agent);
    if (extensions)
        buffer_print(head, EXTENSIONS_FIELD ": %s\r\n", extensions);
    buffer_print(head, "\r\n");
}

static void expect_head(const struct buffer *heard, const char *start, const char *agent,
                        const char *extensions) {
    struct buffer expected = {0};
    write_head(&expected, start, agent, extensions);
    assert_text_equal(buffer_bytes(heard), (const char *)expected.data);
    buffer_release(&expected);
}

static void expect_leg(struct agreement leg, const char *expected) {
    struct buffer text = {0};
    assert_int_equal(leg.send.kind, leg.receive.kind);
    if (leg.send.kind != CODEC_NONE)
        buffer_print(&text, "send %d%s%s, receive %d%s", leg.send.window_bits,
                     leg.send.takeover ? "" : " reset",
                     leg.quirks.whole_compressed_only ? " whole" : "", leg.receive.window_bits,
                     leg.receive.takeover ? "" : " reset");
    assert_text_equal(buffer_bytes(&text), expected ? expected : "");
    buffer_release(&text);
}

static void expect(struct handshake given, struct outcome outcome) {
    struct buffer request = {0};
    struct buffer response = {0};
    write_head(&request, UPGRADE_REQUEST, given.agent, given.offer);
    write_head(&response, UPGRADE_RESPONSE, NULL, given.answer);
    struct talk talk = talk_between(buffer_bytes(&request), buffer_bytes(&response));
    talk.policy.mode = given.mode;
    talk.policy.context_takeover = !given.no_takeover;
    if (given.window_bits)
        talk.policy.window_bits = given.window_bits;
    if (given.no_codecs)
        talk.policy.client_codecs.count = talk.policy.upstream_codecs.count = 0;

    assert_int_equal(talk_run(&talk, UNCUT),
                     outcome.refused ? -FAILURE_BAD_EXTENSION : STEP_WEBSOCKET);
    expect_head(&talk.upstream.heard, UPGRADE_REQUEST, given.agent, outcome.offer);
    if (outcome.refused) {
        assert_int_equal(talk.client.heard.length, 0);
    } else {
        expect_head(&talk.client.heard, UPGRADE_RESPONSE, NULL, outcome.answer);
        assert_int_equal(talk.exchange.plan.verbatim, outcome.verbatim);
        expect_leg(talk.exchange.plan.client, outcome.client);
        expect_leg(talk.exchange.plan.upstream, outcome.upstream);
    }
    talk_release(&talk);
    buffer_release(&request);
    buffer_release(&response);
}

#define FULL "send 15, receive 15"

static void expect_accepted(const char *offer, const char *answer, const char *client) {
    expect((struct handshake){.offer = offer},
           (struct outcome){.answer = answer, .client = client});
}

static void expect_confirmed(const char *answer, const char *upstream) {
    expect((struct handshake){MODE_STRIP, .answer = answer},
           (struct outcome){.offer = PMD, .upstream = upstream, .refused = !upstream});
}

static void the_examples_of_the_rfc_are_agreed_in_both_roles(void **state) {
    (void)state;
    expect_accepted(PMD, PMD, FULL);
    expect_accepted(PMD "; client_max_window_bits; server_max_window_bits=10",
                    PMD "; server_max_window_bits=10", "send 10, receive 15");
    expect_accepted(PMD "; client_max_window_bits; server_max_window_bits=10, " PMD
                        "; client_max_window_bits",
                    PMD "; server_max_window_bits=10", "send 10, receive 15");
    expect_confirmed(PMD, FULL);
    expect_confirmed(PMD "; server_max_window_bits=10", "send 15, receive 10");

    static const char *const others[] = {
        "permessage-foo", "permessage-foo; x=10", "permessage-foo; x=\"10\"",
        "permessage-foo; use_y, permessage-foo", "permessage-foo, permessage-bar"};
    for (size_t i = 0; i < COUNT_OF(others); i++)
        expect((struct handshake){.offer = others[i]}, (struct outcome){.offer = others[i]});
}

static void offered_parameters_come_back_and_no_others(void **state) {
    (void)state;
    expect_accepted(PMD "; client_max_window_bits", PMD, FULL);
    expect_accepted(PMD "; server_max_window_bits=15", PMD "; server_max_window_bits=15", FULL);
    expect_accepted(PMD "; client_max_window_bits=8", PMD "; client_max_window_bits=8",
                    "send 15, receive 8");
    expect_accepted(PMD "; server_no_context_takeover", PMD "; server_no_context_takeover",
                    "send 15 reset, receive 15");
    expect_accepted(PMD "; client_no_context_takeover; server_no_context_takeover",
                    PMD "; server_no_context_takeover; client_no_context_takeover",
                    "send 15 reset, receive 15 reset");
}

static void offers_may_be_quoted_spaced_and_spread_over_lines(void **state) {
    (void)state;
    static const char *const offers[] = {
        PMD ";server_max_window_bits=\"10\"",
        PMD "\t; server_max_window_bits = 10 ;",
        PMD "; server_max_window_bits=\"1\\0\"",
        ", ,Permessage-Deflate; SERVER_MAX_WINDOW_BITS=10,",
        NEXT_LINE PMD "; x" NEXT_LINE PMD "; server_max_window_bits=10" NEXT_LINE PMD,
        PMD "; x=\"\\\", " PMD ", \", " PMD "; server_max_window_bits=10",
    };
    for (size_t i = 0; i < COUNT_OF(offers); i++)
        expect_accepted(offers[i], PMD "; server_max_window_bits=10", "send 10, receive 15");
}

static void an_invalid_offer_is_declined_and_an_invalid_answer_refused(void **state) {
    (void)state;
    static const char *const parameters[] = {
        "server_max_window_bits=7",
        "server_max_window_bits=16",
        "server_max_window_bits=010",
        "server_max_window_bits=4294967306",
        "server_max_window_bits=+9",
        "server_max_window_bits=1 0",
        "server_max_window_bits",
        "client_max_window_bits=",
        "client_max_window_bits=\"\"",
        "client_max_window_bits=0",
        "client_max_window_bits=1",
        "client_max_window_bits; client_max_window_bits=9",
        "server_no_context_takeover=1",
        "client_no_context_takeover; client_no_context_takeover",
        "unknown",
    };
    for (size_t i = 0; i < COUNT_OF(parameters); i++) {
        struct buffer list = {0};
        buffer_print(&list, PMD "; %s", parameters[i]);
        expect_accepted((const char *)list.data, NULL, NULL);
        expect_confirmed((const char *)list.data, NULL);
        buffer_print(&list, ", " PMD);
        expect_accepted((const char *)list.data, PMD, FULL);
        buffer_release(&list);
    }
    expect_accepted(PMD "; server_max_window_bits=\"10\\", NULL, NULL);
    expect_confirmed(PMD ", " PMD, NULL);
}

static void any_answer_that_can_be_honoured_is(void **state) {
    (void)state;
    expect_confirmed(PMD "; client_max_window_bits", FULL);
    expect_confirmed(PMD "; client_max_window_bits=8", "send 8, receive 15");
    expect_confirmed(PMD ";\r\n client_no_context_takeover", "send 15 reset, receive 15");
    expect_confirmed(PMD "; server_no_context_takeover", "send 15, receive 15 reset");
    /* This server answers what the client offered, though the offer never reached it. */
    expect((struct handshake){MODE_PLAIN, .offer = PMD, .answer = PMD},
           (struct outcome){.upstream = FULL});
    expect((struct handshake){MODE_PLAIN, .answer = PMD}, (struct outcome){.refused = true});
}

static void each_mode_compresses_its_own_legs(void **state) {
    (void)state;
    expect((struct handshake){MODE_ADD, .offer = NULL}, (struct outcome){0});
    expect((struct handshake){MODE_ADD, .offer = "", .answer = ""}, (struct outcome){0});
    expect((struct handshake){MODE_PLAIN, .offer = PMD}, (struct outcome){0});
    expect((struct handshake){MODE_STRIP, .offer = PMD}, (struct outcome){.offer = PMD});
    expect((struct handshake){MODE_STRIP, .offer = PMD, .answer = PMD},
           (struct outcome){.offer = PMD, .upstream = FULL});
    expect((struct handshake){MODE_RECOMPRESS, .offer = PMD},
           (struct outcome){PMD, PMD, .client = FULL});
    expect((struct handshake){MODE_RECOMPRESS, .offer = PMD "; client_max_window_bits=9",
                              .answer = PMD "; client_max_window_bits=12"},
           (struct outcome){PMD, PMD "; client_max_window_bits=9", .client = "send 15, receive 9",
                            .upstream = "send 12, receive 15"});
    expect((struct handshake){MODE_RECOMPRESS, .no_codecs = true, .offer = PMD},
           (struct outcome){0});
    expect((struct handshake){MODE_PASS, .offer = PMD ";a" NEXT_LINE "b", .answer = "c ;d"},
           (struct outcome){PMD ";a" NEXT_LINE "b", "c ;d", .verbatim = true});
}

static void an_unknown_extension_that_the_server_accepts_makes_a_tunnel(void **state) {
    (void)state;
    const char *offer = "x; a=\",\", " PMD NEXT_LINE "y";
    const char *passed_on = "x; a=\",\", y";
    expect((struct handshake){MODE_ADD, .offer = offer},
           (struct outcome){passed_on, PMD, .client = FULL});
    expect((struct handshake){MODE_ADD, .offer = offer, .answer = "y; b"},
           (struct outcome){passed_on, "y; b", .verbatim = true});
    expect((struct handshake){MODE_PLAIN, .offer = offer, .answer = "x"},
           (struct outcome){passed_on, "x", .verbatim = true});
    expect((struct handshake){MODE_ADD, .offer = offer, .answer = "z"},
           (struct outcome){passed_on, .refused = true});
    expect((struct handshake){MODE_RECOMPRESS, .offer = offer, .answer = "x"},
           (struct outcome){PMD, .refused = true});
}

static void the_operators_limits_bind_both_legs(void **state) {
    (void)state;
    expect((struct handshake){.window_bits = 10, .offer = PMD},
           (struct outcome){.answer = PMD "; server_max_window_bits=10",
                            .client = "send 10, receive 15"});
    expect((struct handshake){.window_bits = 10,
                              .offer = PMD "; server_max_window_bits=9; client_max_window_bits"},
           (struct outcome){.answer = PMD "; server_max_window_bits=9; client_max_window_bits=10",
                            .client = "send 9, receive 10"});
    expect((struct handshake){MODE_STRIP, .window_bits = 10, .answer = PMD},
           (struct outcome){PMD "; server_max_window_bits=10; client_max_window_bits=10",
                            .upstream = "send 10, receive 15"});
    const char *both = PMD "; server_no_context_takeover; client_no_context_takeover";
    expect((struct handshake){MODE_RECOMPRESS, .no_takeover = true, .offer = PMD, .answer = PMD},
           (struct outcome){both, both, .client = "send 15 reset, receive 15 reset",
                            .upstream = "send 15 reset, receive 15"});
}

static void apple_clients_get_whole_messages_and_keep_their_window(void **state) {
    (void)state;
    const char *limited = PMD "; client_no_context_takeover; client_max_window_bits=9";
    static const char *const agents[][2] = {
        {"AppleWebKit/605.1.15 Version/15.1 Safari/605.1.15", "send 15 whole, receive 15"},
        {"AppleWebKit/605.1.15 CriOS/120.0 Safari/604.1", "send 15 whole, receive 15"},
        {"App/1 CFNetwork/1325 Darwin/21.1.0", "send 15 whole, receive 15"},
        {"AppleWebKit/537.36 Chrome/120.0 Safari/537.36", "send 15, receive 9 reset"},
        {"Gecko/20100101 Firefox/120.0", "send 15, receive 9 reset"},
    };
    for (size_t i = 0; i < COUNT_OF(agents); i++)
        expect((struct handshake){.agent = agents[i][0], .offer = limited},
               (struct outcome){.answer = limited, .client = agents[i][1]});
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_examples_of_the_rfc_are_agreed_in_both_roles),
        cmocka_unit_test(offered_parameters_come_back_and_no_others),
        cmocka_unit_test(offers_may_be_quoted_spaced_and_spread_over_lines),
        cmocka_unit_test(an_invalid_offer_is_declined_and_an_invalid_answer_refused),
        cmocka_unit_test(any_answer_that_can_be_honoured_is),
        cmocka_unit_test(each_mode_compresses_its_own_legs),
        cmocka_unit_test(an_unknown_extension_that_the_server_accepts_makes_a_tunnel),
        cmocka_unit_test(the_operators_limits_bind_both_legs),
        cmocka_unit_test(apple_clients_get_whole_messages_and_keep_their_window),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
