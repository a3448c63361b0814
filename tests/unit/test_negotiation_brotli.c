/* Offers and answers of permessage-brotli and x-permessage-shared-brotli. */
#include "handshake/extensions.h"
#include "support/brotli_peer.h"
#include "support/talk.h"

#define PMD "permessage-deflate"
#define PMB "permessage-brotli"
#define BOTH "; server_no_context_takeover; client_no_context_takeover"
#define WITH(name) "x-permessage-shared-brotli; dictionary=" name

/* Negotiation reads nothing of a dictionary but its name. */
static const struct link_dictionary older = {.name = "aa"};
static const struct link_dictionary newer = {.name = "bb"};
static const struct dictionary_list dictionaries = {2, {&newer, &older}};

static struct policy policy_for(enum mode mode, enum codec_kind kind) {
    return (struct policy){mode,        WINDOW_BITS_MAX, true,
                           {1, {kind}}, {1, {kind}},     .dictionaries = &dictionaries};
}

static struct head head_with(const char *start, const char *extensions) {
    struct head head = {0};
    buffer_print(&head.text, "%s" EXTENSIONS_FIELD ": %s\r\n\r\n", start, extensions);
    return head;
}

/* Returns false if the server's answer is refused. `told` is what the client must get. */
static bool negotiate(struct policy policy, const char *offer, const char *answer, const char *told,
                      struct plan *plan) {
    struct head request = head_with(UPGRADE_REQUEST, offer);
    struct head response = head_with(UPGRADE_RESPONSE, answer);
    *plan = (struct plan){0};
    const char *fault = negotiate_answer(&policy, &request, &response, plan);
    assert_text_equal(buffer_bytes(&plan->client_answer), told);
    buffer_release(&plan->client_answer);
    buffer_release(&plan->upstream_answer);
    head_release(&request);
    head_release(&response);
    return fault == NULL;
}

static struct agreement answer_to(struct policy policy, const char *offer, const char *told) {
    struct plan plan;
    assert_true(negotiate(policy, offer, "", told, &plan));
    return plan.client;
}

static void expect_offer(struct policy policy, const char *from_client, const char *expected) {
    struct head request = head_with(UPGRADE_REQUEST, from_client);
    struct buffer offer = {0};
    negotiate_offer(&policy, &request, &offer);
    assert_text_equal(buffer_bytes(&offer), expected);
    buffer_release(&offer);
    head_release(&request);
}

static void expect_terms(struct codec_terms terms, struct codec_terms expected) {
    assert_int_equal(terms.kind, expected.kind);
    assert_int_equal(terms.window_bits, expected.window_bits);
    assert_int_equal(terms.takeover, expected.takeover);
    assert_ptr_equal(terms.dictionary, expected.dictionary);
}

static void expect_both_ways(struct agreement agreement, struct codec_terms expected) {
    expect_terms(agreement.send, expected);
    expect_terms(agreement.receive, expected);
}

static void brotli_is_answered_with_both_resets_whatever_was_offered(void **state) {
    (void)state;
    static const char *const offers[] = {PMB, PMB "; client_no_context_takeover",
                                         PMB "; server_no_context_takeover", PMB BOTH};
    for (size_t i = 0; i < COUNT_OF(offers); i++)
        expect_both_ways(answer_to(policy_for(MODE_ADD, CODEC_BROTLI), offers[i], PMB BOTH),
                         PLAIN_BROTLI);
}

static void brotli_with_any_other_parameter_is_declined_and_refused(void **state) {
    (void)state;
    static const char *const invalid[] = {PMB "; client_max_window_bits", PMB "; quality=5",
                                          PMB "; server_no_context_takeover=1", PMB BOTH BOTH};
    struct plan plan;
    for (size_t i = 0; i < COUNT_OF(invalid); i++) {
        answer_to(policy_for(MODE_ADD, CODEC_BROTLI), invalid[i], "");
        assert_false(negotiate(policy_for(MODE_STRIP, CODEC_BROTLI), "", invalid[i], "", &plan));
    }
}

static void a_server_that_keeps_its_brotli_decoder_is_sent_plain_messages(void **state) {
    (void)state;
    struct policy policy = policy_for(MODE_STRIP, CODEC_BROTLI);
    struct plan plan;
    expect_offer(policy, "", PMB BOTH);
    assert_true(negotiate(policy, "", PMB BOTH, "", &plan));
    expect_both_ways(plan.upstream, PLAIN_BROTLI);
    assert_true(negotiate(policy, "", PMB "; server_no_context_takeover", "", &plan));
    assert_int_equal(plan.upstream.send.kind, CODEC_NONE);
    expect_terms(plan.upstream.receive, PLAIN_BROTLI);
}

static void each_dictionary_is_offered_and_then_deflate(void **state) {
    (void)state;
    struct policy policy = policy_for(MODE_STRIP, CODEC_SHARED_BROTLI);
    expect_offer(policy, "", WITH("bb") ", " WITH("aa") ", " PMD);
    struct plan plan;
    assert_true(negotiate(policy, "", WITH("aa"), "", &plan));
    expect_both_ways(plan.upstream, SHARED_BROTLI_WITH(&older, true));
    assert_true(negotiate(policy, "", PMD, "", &plan));
    assert_int_equal(plan.upstream.send.kind, CODEC_DEFLATE);
    policy.dictionaries = NULL;
    expect_offer(policy, "", PMD);
}

static void the_clients_first_dictionary_that_is_here_too_is_taken(void **state) {
    (void)state;
    struct policy policy = policy_for(MODE_ADD, CODEC_SHARED_BROTLI);
    expect_both_ways(answer_to(policy, WITH("cc") ", " WITH("\"AA\"") ", " WITH("bb"), WITH("aa")),
                     SHARED_BROTLI_WITH(&older, true));
    assert_int_equal(answer_to(policy, WITH("cc") ", " PMD, PMD).send.kind, CODEC_DEFLATE);
    answer_to(policy, PMD, "");
}

static void the_stricter_end_sets_window_and_takeover(void **state) {
    (void)state;
    struct policy policy = policy_for(MODE_ADD, CODEC_SHARED_BROTLI);
    answer_to(policy, WITH("aa; max_window_bits=22"), WITH("aa"));
    answer_to(policy, WITH("aa; no_context_takeover"), WITH("aa; no_context_takeover"));
    policy.shared_window_bits = 20;
    answer_to(policy, WITH("aa"), WITH("aa"));
    answer_to(policy, WITH("aa; max_window_bits=22"), WITH("aa; max_window_bits=20"));
    policy.shared_window_bits = 0;
    policy.window_bits = WINDOW_BITS_MIN;
    policy.context_takeover = false;
    expect_both_ways(
        answer_to(policy, WITH("aa"), WITH("aa; no_context_takeover; max_window_bits=10")),
        (struct codec_terms){CODEC_SHARED_BROTLI, 10, false, &older});
}

static void an_answer_may_not_ask_for_more_than_was_offered(void **state) {
    (void)state;
    struct policy policy = policy_for(MODE_STRIP, CODEC_SHARED_BROTLI);
    struct plan plan;
    assert_false(negotiate(policy, "", WITH("aa; max_window_bits=17"), "", &plan));
    policy.context_takeover = false;
    assert_false(negotiate(policy, "", WITH("aa"), "", &plan));
    assert_true(negotiate(policy, "", WITH("aa; no_context_takeover"), "", &plan));
}

static void invalid_shared_brotli_is_declined_and_refused(void **state) {
    (void)state;
    static const char *const invalid[] = {
        "x-permessage-shared-brotli",
        WITH(""),
        WITH("a"),
        WITH("cc"),
        WITH("aa; dictionary=bb"),
        WITH("aa; novel"),
        WITH("aa; max_window_bits"),
        WITH("aa; max_window_bits=9"),
        WITH("aa; max_window_bits=23"),
        WITH("aa; max_window_bits=272"),
        WITH("aa; max_window_bits=12; max_window_bits=12"),
        WITH("aa; no_context_takeover=1"),
        WITH("aa; no_context_takeover; no_context_takeover"),
    };
    struct plan plan;
    for (size_t i = 0; i < COUNT_OF(invalid); i++) {
        answer_to(policy_for(MODE_ADD, CODEC_SHARED_BROTLI), invalid[i], "");
        assert_false(
            negotiate(policy_for(MODE_STRIP, CODEC_SHARED_BROTLI), "", invalid[i], "", &plan));
    }
}

static void neither_is_offered_on_to_a_plain_upstream(void **state) {
    (void)state;
    expect_offer(policy_for(MODE_ADD, CODEC_DEFLATE), PMB ", novel, " WITH("cc"), "novel");
    expect_offer(policy_for(MODE_PLAIN, CODEC_DEFLATE), PMB ", " WITH("aa"), "");
}

static void a_tunnel_knows_the_dictionary_if_it_has_it(void **state) {
    (void)state;
    struct policy policy = policy_for(MODE_PASS, CODEC_DEFLATE);
    struct plan plan;
    assert_true(negotiate(policy, WITH("aa"), WITH("aa"), WITH("aa"), &plan));
    expect_terms(plan.client.receive, SHARED_BROTLI_WITH(&older, true));
    assert_true(negotiate(policy, WITH("cc"), WITH("cc"), WITH("cc"), &plan));
    assert_null(plan.client.receive.dictionary);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(brotli_is_answered_with_both_resets_whatever_was_offered),
        cmocka_unit_test(brotli_with_any_other_parameter_is_declined_and_refused),
        cmocka_unit_test(a_server_that_keeps_its_brotli_decoder_is_sent_plain_messages),
        cmocka_unit_test(each_dictionary_is_offered_and_then_deflate),
        cmocka_unit_test(the_clients_first_dictionary_that_is_here_too_is_taken),
        cmocka_unit_test(the_stricter_end_sets_window_and_takeover),
        cmocka_unit_test(an_answer_may_not_ask_for_more_than_was_offered),
        cmocka_unit_test(invalid_shared_brotli_is_declined_and_refused),
        cmocka_unit_test(neither_is_offered_on_to_a_plain_upstream),
        cmocka_unit_test(a_tunnel_knows_the_dictionary_if_it_has_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
