#include "handshake/body.h"

enum { TWO_CRLFS = 0x0d0a0d0a };

static int stop_at_end(llhttp_t *parser) {
    ((struct body *)parser->data)->complete = true;
    return HPE_PAUSED;
}

/* Parses up to the end of the message, and takes from `in` what belongs to it. */
static const char *parse(struct body *body, struct bytes *in) {
    if (in->length == 0)
        return NULL;
    const char *start = (const char *)in->data;
    llhttp_errno_t status = llhttp_execute(&body->parser, start, in->length);
    if (status != HPE_OK && !body->complete)
        return llhttp_get_error_reason(&body->parser);
    bytes_take(in, status == HPE_OK ? in->length
                                    : (size_t)(llhttp_get_error_pos(&body->parser) - start));
    return NULL;
}

static const char *parse_line(struct body *body, struct bytes line) {
    struct bytes end = BYTES("\r\n");
    const char *fault = parse(body, &line);
    return fault ? fault : parse(body, &end);
}

/* llhttp gets a start line of our making, as it refuses methods and targets that servers take. */
static void begin(struct body *body, llhttp_type_t type, const char *start_line) {
    static const llhttp_settings_t settings = {.on_message_complete = stop_at_end};
    *body = (struct body){0};
    llhttp_init(&body->parser, type, &settings);
    body->parser.data = body;
    parse_line(body, bytes_of(start_line));
}

/* Other control characters are let through, as RFC 9110 5.5 allows: cookies have them. */
static const char *check_field(struct field field) {
    struct bytes after_name = field.line;
    if (!is_token(bytes_take_until(&after_name, ':')) || field.name.length == field.line.length)
        return "a field has no valid name";
    if (bytes_contain(field.line, "\n") || bytes_contain(field.line, "\r"))
        return "a field is folded over several lines";
    return memchr(field.line.data, 0, field.line.length) ? "a field has a zero byte" : NULL;
}

const char *body_begin_request(struct body *body, const struct head *head, bool early_key) {
    begin(body, HTTP_REQUEST, "POST / HTTP/1.1");
    bool has_length = false;
    struct field field;
    for (struct bytes rest = head_fields(head); head_next_field(&rest, &field);) {
        bool is_length = bytes_match(field.name, "Content-Length");
        bool is_coding = bytes_match(field.name, "Transfer-Encoding");
        if (is_coding && field.value.length == 0)
            return "Transfer-Encoding is empty";
        const char *fault = check_field(field);
        if (!fault && (is_length || is_coding))
            fault = parse_line(body, field.line);
        if (fault)
            return fault;
        has_length |= is_length;
        body->chunked_request |= is_coding;
    }
    if (has_length && body->chunked_request)
        return "it has both Content-Length and Transfer-Encoding";
    if (early_key && !has_length && !body->chunked_request)
        parse_line(body, BYTES("Content-Length: 8"));
    return parse_line(body, BYTES(""));
}

/* Without the stray white space that clients overlook and llhttp does not. */
static const char *parse_trimmed_field(struct body *body, struct field field) {
    const char *fault = parse(body, &field.name);
    if (!fault)
        fault = parse(body, &BYTES(": "));
    return fault ? fault : parse_line(body, field.value);
}

const char *body_begin_response(struct body *body, const struct head *head) {
    begin(body, HTTP_RESPONSE, "HTTP/1.1 200 OK");
    struct bytes length = {0};
    bool chunked = head_has_token(head, "Transfer-Encoding", "chunked");
    struct field field;
    for (struct bytes rest = head_fields(head); head_next_field(&rest, &field);) {
        if (bytes_match(field.name, "Content-Length")) {
            body->overruled_length = chunked;
            if (chunked || (length.data && bytes_same(length, field.value)))
                continue;
            length = field.value;
        } else if (!bytes_match(field.name, "Transfer-Encoding") ||
                   bytes_match(field.value, "identity")) { /* RFC 2616's word for none */
            continue;
        }
        const char *fault = parse_trimmed_field(body, field);
        if (fault)
            return fault;
    }
    const char *fault = parse_line(body, BYTES(""));
    body->chunked_response = body->parser.flags & F_CHUNKED;
    return fault;
}

bool body_runs_to_close(const struct body *body) {
    return llhttp_message_needs_eof(&body->parser);
}

static const char *parse_response_chunks(struct body *body, struct bytes *in) {
    lax_chunks_read(&body->chunks, in);
    body->complete = body->chunks.state == LAX_DONE;
    return body->chunks.state == LAX_INVALID ? "its chunks are malformed" : NULL;
}

static void note_last_bytes(struct body *body, struct bytes passed) {
    passed = bytes_last(passed, sizeof body->last_bytes);
    for (size_t i = 0; i < passed.length; i++)
        body->last_bytes = body->last_bytes << 8 | passed.data[i];
}

const char *body_pass(struct body *body, struct bytes *in, struct buffer *out) {
    struct bytes rest = *in;
    const char *fault = (body->chunked_response ? parse_response_chunks : parse)(body, &rest);
    if (fault)
        return fault;
    size_t length = in->length - rest.length;
    note_last_bytes(body, (struct bytes){in->data, length});
    /* llhttp 8 lets a bare LF end the trailers, where another server would read on. */
    if (body->complete && body->chunked_request && body->last_bytes != TWO_CRLFS)
        return "its chunks end without a carriage return";
    buffer_append(out, bytes_take(in, length));
    return NULL;
}
