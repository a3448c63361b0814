#include "commands/traffic/capture.h"
#include "support/cut.h"
#include "support/unit.h"

#include <inttypes.h>

/* In this file's samples, an apostrophe stands for a double quote. */

static const char recording[] =
    "\xef\xbb\xbf{'type':'open','conn':1,'upstream':'a.test:9','upstream_tls':true}\r\n"
    "{'data':'one','type':'text','from':'client','extra':{'type':'binary','data':'no'}}\r\n"
    "\n"
    "{'type':'ping','base64':'!'}\n"
    "{'type':'novel','data':[1],'log':{'entries':[]}}\n"
    "{'type':'binary','base64':'dHdv','from':'upstream'}\n"
    "{'type':'gap'}\n"
    "{'type':'text','base64':'dGhyZWU=','truncated':true}\n"
    "{'type':'close'}";

static const char har[] =
    "{'log': {'entries': [\n"
    " {'request': {'url': 'https://page.test/'}, 'response': {'content': {'data': 'no'}}},\n"
    " {'_webSocketMessages': [\n"
    "   {'type': 'send', 'opcode': 1, 'data': 'one'},\n"
    "   {'type': 'receive', 'opcode': 9, 'data': ''},\n"
    "   {'data': 'Zm91cg==', 'opcode': 2, 'type': 'receive'}],\n"
    "  'request': {'url': 'wss://a.test/feed?token=1'},\n"
    "  'response': {'headers': [{'value': 'x', 'name': 'sec-websocket-extensions'},\n"
    "                           {'name': 'Server', 'value': 'y'}]}}\n"
    "]}}";

static void write_event(const struct capture *capture, enum capture_event event,
                        struct buffer *out) {
    static const char *const words[] = {
        [CAPTURE_OPEN] = "open", [CAPTURE_CLOSE] = "close", [CAPTURE_GAP] = "gap"};
    const struct sample *sample = &capture->sample;
    if (event == CAPTURE_MESSAGE) {
        buffer_append_text(out, sample->from_client ? ">" : "<");
        buffer_append(out, sample->content);
        buffer_append_text(out, sample->is_cut ? "~ " : " ");
    } else {
        buffer_print(out, "%s ", words[event]);
    }
}

static void write_ending(struct capture *capture, struct buffer *out) {
    uint64_t cut_line = capture_finish(capture, !capture->fault);
    buffer_append(out, buffer_bytes(&capture->servers.url));
    buffer_append_text(out, capture->servers.extensions.length > 0 ? " with " : "");
    buffer_append(out, buffer_bytes(&capture->servers.extensions));
    if (capture->fault)
        buffer_print(out, "%" PRIu64 ": %s", capture->fault_line, capture->fault);
    else if (cut_line > 0)
        buffer_print(out, "cut on %" PRIu64, cut_line);
}

static struct buffer transcribe(struct bytes sample, struct cut cut) {
    struct buffer text = {0};
    buffer_append(&text, sample);
    for (size_t i = 0; i < text.length; i++)
        text.data[i] = text.data[i] == '\'' ? '"' : text.data[i];
    struct buffer out = {0};
    struct capture capture = {0};
    for (struct bytes rest = buffer_bytes(&text); rest.length > 0 && !capture.fault;) {
        struct bytes part = cut_take(&cut, &rest);
        for (enum capture_event event; (event = capture_next(&capture, &part)) > CAPTURE_FAULT;)
            write_event(&capture, event, &out);
    }
    write_ending(&capture, &out);
    capture_release(&capture);
    buffer_release(&text);
    return out;
}

static void check(struct bytes sample, const char *expected) {
    for (struct cut cut = {0}; cut_next(&cut, sample.length);) {
        struct buffer out = transcribe(sample, cut);
        assert_text_equal(bytes_trim(buffer_bytes(&out)), expected);
        buffer_release(&out);
    }
}

static void a_recording_is_read_at_every_cut(void **state) {
    (void)state;
    check(BYTES(recording), "open >one <two gap <three~ close wss://a.test:9");
}

static void a_har_file_is_read_at_every_cut(void **state) {
    (void)state;
    check(BYTES(har), ">one <four close wss://a.test with x");
}

static void a_file_may_break_off_anywhere(void **state) {
    (void)state;
    for (size_t length = 1; length < strlen(har); length++) {
        struct bytes front = {(const uint8_t *)har, length};
        struct buffer out = transcribe(front, UNCUT);
        assert_true(bytes_contain(buffer_bytes(&out), "cut on"));
        assert_int_equal(bytes_contain(buffer_bytes(&out), ">one"), bytes_contain(front, "'one'}"));
        buffer_release(&out);
    }
    check(BYTES("{'type':'text','data':'a'}\n{'type':'text','data':'b"), "<a cut on 2");
    check(BYTES("{'type':'text','data':'a'}\n{'type':'te\0\0\0"), "<a cut on 2");
    check(BYTES("{'type':'text','data':'a'}\n{'conn':1,\n"), "<a cut on 2");
    check(BYTES("{'type':'text','data':'a'}\n\0\0\0"), "<a cut on 2");
}

static void damage_has_a_line_and_a_cause(void **state) {
    (void)state;
    check(BYTES("{'type':'gap'}\n{'type':'text',\n{'type':'gap'}\n"),
          "gap 2: expected a name in double quotes");
    check(BYTES("{'type':'gap'}\n{'conn':\n{'type':'gap'}\n{'type':'gap'}\n"),
          "gap 2: expected a comma or }");
    check(BYTES("{'time':'noon',\n{'type':'gap'}\n"), "1: expected a name in double quotes");
    check(BYTES("{'log':{\n'version' 1}}"), "2: expected a colon");
    check(BYTES("{'type':'gap'}\n\0\0{'type':'gap'}\n"), "gap 2: unexpected zero bytes");
    check(BYTES("\n{'type':'text','data':5}"), "2: a message has no \"data\" or \"base64\" string");
    check(BYTES("{'type':'binary','base64':'abc'}"), "1: a binary message is not valid base64");
    check(BYTES("{'type':'binary','base64':'a=bc'}"), "1: a binary message is not valid base64");
    check(BYTES("{'log':{'entries':[\n{}\n{}]}}"), "3: expected a comma or ]");
}

static void other_formats_are_named(void **state) {
    (void)state;
    check(BYTES("<html>"), "1: expected a JSONL recording or a HAR file");
    check(BYTES("[]"), "1: this is no JSON object: expected a JSONL recording or a HAR file");
    check(BYTES("hello"), "1: this is no JSON object: expected a JSONL recording or a HAR file");
    check(BYTES("{}"), "1: a record has no \"type\": expected a JSONL recording or a HAR file");
    check(BYTES("\xff\xfe{\0"), "0: this is UTF-16 text: convert it to UTF-8 first");
    check(BYTES("\n\r\r\n\x1c"),
          "0: this is a pcapng file: expected a JSONL recording or a HAR file");
}

static void damaged_files_read_the_same_however_they_are_cut(void **state) {
    (void)state;
    static const char intruders[] = "{}[]':,\\\n0e=\0\xff";
    struct random random = {5};
    for (int round = 0; round < 3000; round++) {
        struct buffer text = {0};
        buffer_append_text(&text, round % 2 ? har : recording);
        for (int i = 0; i <= round % 3; i++)
            text.data[random_below(&random, text.length)] =
                (uint8_t)intruders[random_below(&random, sizeof intruders)];
        struct buffer whole = transcribe(buffer_bytes(&text), UNCUT);
        struct buffer bytewise = transcribe(buffer_bytes(&text), (struct cut){1, 1});
        assert_bytes_equal(buffer_bytes(&bytewise), buffer_bytes(&whole));
        buffer_release(&bytewise);
        buffer_release(&whole);
        buffer_release(&text);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_recording_is_read_at_every_cut),
        cmocka_unit_test(a_har_file_is_read_at_every_cut),
        cmocka_unit_test(a_file_may_break_off_anywhere),
        cmocka_unit_test(damage_has_a_line_and_a_cause),
        cmocka_unit_test(other_formats_are_named),
        cmocka_unit_test(damaged_files_read_the_same_however_they_are_cut),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
