/* The probe's reader of recordings. An input is the splits, then a JSONL or HAR file. */
#include "commands/traffic/capture.h"
#include "fuzz/input.h"
#include "fuzz/target.h"
#include "support/unit.h"

#include <inttypes.h>
#include <stdlib.h>

static void write_event(const struct sample *sample, enum capture_event event, struct buffer *out) {
    buffer_print(out, "\n%d %" PRIu64, event, sample->connection);
    if (event != CAPTURE_MESSAGE)
        return;
    buffer_print(out, " %d %d %" PRIu64 " %" PRIu64 " ", sample->from_client, sample->is_cut,
                 sample->size, sample->server_leg_bytes);
    buffer_append(out, sample->content);
}

static void read_part(struct capture *capture, struct bytes part, struct buffer *out) {
    uint8_t *copy = exact_copy(part);
    part.data = copy;
    enum capture_event event;
    while ((event = capture_next(capture, &part)) > CAPTURE_FAULT)
        write_event(&capture->sample, event, out);
    assert_int_equal(event == CAPTURE_FAULT, capture->fault != NULL);
    assert_true(event == CAPTURE_FAULT || part.length == 0);
    free(copy);
}

static struct buffer transcribe(struct bytes file, struct splits splits) {
    struct buffer out = {0};
    struct capture capture = {0};
    size_t lines_at_most = file.length + 1;
    for (size_t number = 0; file.length > 0 && !capture.fault; number++)
        read_part(&capture, splits_take(splits, number, &file), &out);
    uint64_t cut_line = capture_finish(&capture, !capture.fault);
    assert_in_range(size_max(cut_line, capture.fault_line), 0, lines_at_most);
    buffer_print(&out, "\n%d %" PRIu64 " %" PRIu64 " %s ", capture.is_har, cut_line,
                 capture.fault_line, capture.fault ? capture.fault : "");
    buffer_append(&out, buffer_bytes(&capture.servers.url));
    buffer_append(&out, buffer_bytes(&capture.servers.extensions));
    capture_release(&capture);
    return out;
}

static void run(struct bytes input) {
    struct splits splits;
    input_take(&input, &splits, sizeof splits);
    struct buffer whole = transcribe(input, UNSPLIT);
    struct buffer split = transcribe(input, splits);
    assert_bytes_equal(buffer_bytes(&split), buffer_bytes(&whole));
    buffer_release(&whole);
    buffer_release(&split);
}

/* An apostrophe stands for a double quote. */
static const char *const files[] = {
    "{'type':'open','conn':1,'upstream':'a.test:9','upstream_tls':true,'path':'/feed'}\n"
    "{'type':'text','conn':1,'from':'client','data':'\\u00e9\\ud83d\\ude00\\n','size':7}\n"
    "{'type':'binary','base64':'dHdvcw==','from':'upstream','upstream_bytes':6}\n"
    "{'type':'gap'}\n{'type':'close','conn':1}\n",

    "\xef\xbb\xbf{'type':'text','base64':'dGhyZWU','truncated':true}\r\n"
    "{'type':'novel','data':[-1.5e+3,null,false,{}]}\r\n",

    "{'log':{'entries':[{'request':{'url':'https://page.test/'}},\n"
    " {'_webSocketMessages':[{'type':'send','opcode':1,'data':'one'},{'type':'error'},\n"
    "                        {'type':'receive','opcode':2,'data':'Zm91cg=='}],\n"
    "  'request':{'url':'wss://a.test/feed?token=1'},\n"
    "  'response':{'headers':[{'name':'Sec-WebSocket-Extensions','value':'x'}]}}]}}",
};

static void seed(struct corpus *corpus) {
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        struct splits splits = {{0, 20, 0, 40}};
        struct buffer *input = corpus_add(corpus, &splits, sizeof splits);
        for (const char *letter = files[i]; *letter; letter++)
            buffer_print(input, "%c", *letter == '\'' ? '"' : *letter);
    }
}

const struct fuzz_target capture_target = {"capture", run, seed};
