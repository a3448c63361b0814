#include "commands/amounts.h"
#include "commands/probe/advice.h"
#include "support/unit.h"

enum { PLAIN = 1000 * 1000 };

/* A megabyte on which every trial saves nothing, and takes memory in step with its window. */
static struct findings feed(void) {
    struct findings findings = {
        .server = {.place = {PLACE_NAME, .port = 80}, .authority = "a.test", .path = "/x?key=1"},
        .extensions = BYTES(""),
        .figures = {.messages = 1000,
                    .content_bytes = PLAIN,
                    .plain_bytes = PLAIN,
                    .tried = TRIALS_ALL & ~TRIALS_WITH_DICTIONARY},
    };
    for (size_t i = 0; i < BROWSER_TRIAL_COUNT; i++) {
        size_t memory = trials[i].terms.takeover ? 1U << trials[i].terms.window_bits : 0;
        findings.figures.results[i] = (struct trial_result){.bytes = PLAIN, .memory = memory};
    }
    return findings;
}

static void leave(struct findings *findings, const char *name, double percent) {
    size_t i = 0;
    while (strcmp(trials[i].name, name) != 0)
        assert_true(++i < BROWSER_TRIAL_COUNT);
    findings->figures.results[i].bytes = (uint64_t)(PLAIN * percent / 100);
}

static void expect(const struct findings *findings, enum verdict verdict, const char *command) {
    struct advice advice;
    struct settings settings = {.upstream_verify = true, .upstream_ca = "/it's here.pem"};
    assert_true(advice_make(&advice, findings, &settings));
    assert_int_equal(advice.verdict, verdict);
    assert_text_equal(buffer_bytes(&advice.command), command);
    advice_release(&advice);
}

static void zlib_must_earn_its_cpu(void **state) {
    (void)state;
    struct findings findings = feed();
    leave(&findings, "fast", 30);
    leave(&findings, "zlib 6", 26);
    expect(&findings, VERDICT_COMPRESS, "wspress ws://a.test");
    leave(&findings, "zlib 6", 24);
    expect(&findings, VERDICT_COMPRESS, "wspress --level 6 ws://a.test");
}

static void memory_that_gains_nothing_is_given_up(void **state) {
    (void)state;
    struct findings findings = feed();
    leave(&findings, "fast", 30);
    leave(&findings, "fast, 12-bit window", 30.3);
    leave(&findings, "fast, 10-bit window", 31);
    expect(&findings, VERDICT_COMPRESS, "wspress --window-bits 12 ws://a.test");
    leave(&findings, "fast, no takeover", 30.5);
    expect(&findings, VERDICT_COMPRESS, "wspress --context-takeover off ws://a.test");
    findings.figures.content_bytes = 4000;
    expect(&findings, VERDICT_COMPRESS, "wspress ws://a.test");
}

static void a_server_that_compresses_must_be_clearly_beaten(void **state) {
    (void)state;
    struct findings findings = feed();
    findings.extensions = BYTES("permessage-deflate");
    leave(&findings, "fast", 30);
    expect(&findings, VERDICT_SERVER_COMPRESSES, "wspress --mode strip ws://a.test");
    findings.figures.server_leg_plain_bytes = 100;
    findings.figures.server_leg_bytes = 35;
    expect(&findings, VERDICT_SERVER_COMPRESSES, "wspress --mode strip ws://a.test");
    findings.figures.server_leg_bytes = 40;
    expect(&findings, VERDICT_COMPRESS, "wspress ws://a.test");
}

static void a_small_saving_gets_no_command(void **state) {
    (void)state;
    struct findings findings = feed();
    leave(&findings, "fast", 91);
    expect(&findings, VERDICT_INCOMPRESSIBLE, "");
    findings.figures.messages = PLAIN / 10;
    expect(&findings, VERDICT_TOO_LITTLE, "");
}

static void the_command_suits_a_shell_and_avoids_the_servers_port(void **state) {
    (void)state;
    struct findings findings = feed();
    findings.server = (struct upstream){{PLACE_IP, .port = 8080}, "[::1]:8080", "", .tls = true};
    leave(&findings, "fast", 30);
    expect(&findings, VERDICT_COMPRESS,
           "wspress --listen 8081 --upstream-ca '/it'\\''s here.pem' 'wss://[::1]:8080'");
}

static void amounts_keep_three_digits(void **state) {
    (void)state;
    assert_string_equal(amount_size(999).text, "999 B");
    assert_string_equal(amount_size(9996).text, "10.0 KB");
    assert_string_equal(amount_size(999500).text, "1.00 MB");
    assert_string_equal(amount_size(UINT64_MAX).text, "18.4 EB");
    assert_string_equal(amount_of(1, "gap").text, "1 gap");
    assert_string_equal(amount_of(1234567, "gap").text, "1,234,567 gaps");
    assert_string_equal(amount_time(200000).text, "3 min 20 s");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(zlib_must_earn_its_cpu),
        cmocka_unit_test(memory_that_gains_nothing_is_given_up),
        cmocka_unit_test(a_server_that_compresses_must_be_clearly_beaten),
        cmocka_unit_test(a_small_saving_gets_no_command),
        cmocka_unit_test(the_command_suits_a_shell_and_avoids_the_servers_port),
        cmocka_unit_test(amounts_keep_three_digits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
