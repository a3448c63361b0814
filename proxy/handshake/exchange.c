#include "handshake/exchange.h"

#include "handshake/extensions.h"

#include <ctype.h>

static int fail(struct exchange *exchange, enum failure failure, const char *fault) {
    exchange->fault = fault;
    return -(int)failure;
}

/* A server may answer before it has read the whole body, so either side can finish last. */
static int finish_if_both_sent(struct exchange *exchange) {
    if (exchange->request_state != REQUEST_SENT || exchange->response_state != RESPONSE_SENT)
        return STEP_DRAINED;
    head_release(&exchange->request.head);
    exchange->request = (struct request){0};
    exchange->request_state = REQUEST_HEAD;
    exchange->response_state = RESPONSE_NOT_DUE;
    return STEP_ANSWERED;
}

/* From the client */

/* Someone else on the way may put the end of these requests elsewhere. */
static const char *bar_after(const struct request *request) {
    if (request->early_key)
        return "it follows a refused handshake of draft 76";
    return request->ragged_end ? "it follows a head with a missing carriage return" : NULL;
}

/* A server that drops the rest of the head's packet would get these after its 101, as a frame. */
static void drop_spare_lines(const struct request *request, struct bytes *in) {
    if (request->websocket)
        head_skip_blank_lines(in);
}

static int read_request_head(struct exchange *exchange, struct bytes *in) {
    struct request *request = &exchange->request;
    enum head_progress progress = head_gather(&request->head, in, exchange->max_head);
    if (progress == HEAD_NO_MEMORY)
        return -FAILURE_NO_MEMORY;
    if (!request_may_follow(&request->head))
        return fail(exchange, FAILURE_BAD_REQUEST, "it does not begin with a method");
    if (progress != HEAD_COMPLETE)
        return progress == HEAD_PARTIAL ? STEP_DRAINED : -FAILURE_HEAD_TOO_LARGE;

    const char *fault = exchange->bar ? exchange->bar : request_read(request);
    if (!fault)
        fault = body_begin_request(&exchange->request_body, &request->head, request->early_key);
    if (fault)
        return fail(exchange, FAILURE_BAD_REQUEST, fault);
    request->websocket &= exchange->request_body.complete;
    /* That slip hides no field, and is overlooked where no body and no request follows. */
    if (request->ragged_end && !request->websocket)
        return fail(exchange, FAILURE_BAD_REQUEST, "its head ends without a carriage return");
    exchange->bar = bar_after(request);
    drop_spare_lines(request, in);
    exchange->request_state = REQUEST_READ;
    return STEP_REQUEST;
}

int exchange_from_client(struct exchange *exchange, struct bytes *in, struct buffer *out) {
    if (exchange->request_state == REQUEST_HEAD)
        return read_request_head(exchange, in);
    if (exchange->request_state == REQUEST_BODY) {
        const char *fault = body_pass(&exchange->request_body, in, out);
        if (fault)
            return fail(exchange, FAILURE_BAD_REQUEST, fault);
        if (exchange->request_body.complete)
            exchange->request_state = REQUEST_SENT;
        if (finish_if_both_sent(exchange) == STEP_ANSWERED)
            return STEP_ANSWERED;
    }
    drop_spare_lines(&exchange->request, in);
    return in->length > 0 ? STEP_WAIT : STEP_DRAINED;
}

void exchange_forward(struct exchange *exchange, const struct forwarding *forwarding,
                      struct buffer *out) {
    request_forward(&exchange->request, forwarding, out);
    exchange->policy = *forwarding->policy;
    exchange->request_state = exchange->request_body.complete ? REQUEST_SENT : REQUEST_BODY;
    exchange->response_state = RESPONSE_HEAD;
}

/* From the upstream */

/* The status in `HTTP/1.x NNN`, or 0. What follows the digits is for the client to judge. */
static int read_status(struct bytes line) {
    if (!bytes_start_with(bytes_take_until(&line, ' '), "HTTP/1."))
        return 0;
    line = bytes_trim(line);
    size_t digits = 0;
    while (digits < line.length && isdigit(line.data[digits]))
        digits++;
    int status = 0;
    for (size_t i = 0; i < digits && digits == 3; i++)
        status = status * 10 + (line.data[i] - '0');
    return status >= 100 ? status : 0;
}

static bool may_be_response(const struct head *head) {
    struct bytes expected = BYTES("HTTP/1.");
    struct bytes text = buffer_bytes(&head->text);
    struct bytes start = bytes_take(&text, expected.length);
    return bytes_same(start, bytes_take(&expected, start.length));
}

static void write_edited(const struct head *response, struct field_edit edit, struct buffer *out) {
    buffer_append(out, head_start_line(response));
    buffer_append(out, BYTES("\r\n"));
    head_write_fields(response, &edit, 1, out);
}

void exchange_write_answer(const struct exchange *exchange, struct buffer *out) {
    struct field_edit answer = {EXTENSIONS_FIELD, buffer_bytes(&exchange->plan.client_answer)};
    if (exchange->plan.verbatim)
        buffer_append(out, buffer_bytes(&exchange->response.text));
    else
        write_edited(&exchange->response, answer, out);
}

static int switch_protocols(struct exchange *exchange, struct bytes *in, struct buffer *out) {
    const struct head *response = &exchange->response;
    if (!exchange->request.upgrades)
        return fail(exchange, FAILURE_BAD_RESPONSE, "it is a 101 to a request for no upgrade");
    bool other_protocol = head_value(response, "Upgrade").length > 0 &&
                          !head_has_token(response, "Upgrade", "websocket");
    if (!exchange->request.websocket || other_protocol) {
        buffer_append(out, buffer_bytes(&response->text));
        return STEP_TUNNEL;
    }

    struct plan *plan = &exchange->plan;
    const char *fault =
        negotiate_answer(&exchange->policy, &exchange->request.head, response, plan);
    if (fault)
        return fail(exchange, FAILURE_BAD_EXTENSION, fault);
    if (plan->client_answer.failed || plan->upstream_answer.failed)
        return -FAILURE_NO_MEMORY;
    exchange_write_answer(exchange, out);
    /* Some servers end their head twice, and clients that drop the rest of that packet cope. */
    while (!plan->verbatim && bytes_start_with(*in, "\r\n"))
        bytes_take(in, 2);
    return STEP_WEBSOCKET;
}

/* Passes on any head but a 101, and works out what follows it (RFC 9112 6.3). */
static int pass_response_head(struct exchange *exchange, struct buffer *out) {
    int status = exchange->status;
    bool tunnels = status / 100 == 2 && bytes_equal(exchange->request.method, "CONNECT");
    bool has_body = status >= 200 && status != 204 && status != 304 && !tunnels &&
                    !bytes_equal(exchange->request.method, "HEAD");
    const char *fault =
        has_body ? body_begin_response(&exchange->response_body, &exchange->response) : NULL;
    if (fault)
        return fail(exchange, FAILURE_BAD_RESPONSE, fault);
    if (has_body && exchange->response_body.overruled_length)
        write_edited(&exchange->response, (struct field_edit){.name = "Content-Length"}, out);
    else
        buffer_append(out, buffer_bytes(&exchange->response.text));
    head_release(&exchange->response);
    if (status >= 200)
        exchange->response_state =
            has_body && !exchange->response_body.complete ? RESPONSE_BODY : RESPONSE_SENT;
    return tunnels ? STEP_TUNNEL : finish_if_both_sent(exchange);
}

static int read_response_head(struct exchange *exchange, struct bytes *in, struct buffer *out) {
    enum head_progress progress = head_gather(&exchange->response, in, exchange->max_head);
    if (progress == HEAD_NO_MEMORY)
        return -FAILURE_NO_MEMORY;
    if (!may_be_response(&exchange->response))
        return fail(exchange, FAILURE_BAD_RESPONSE, "it does not begin with HTTP/1.");
    if (progress == HEAD_TOO_LARGE)
        return fail(exchange, FAILURE_BAD_RESPONSE, "its head is larger than max-head");
    if (progress == HEAD_PARTIAL)
        return STEP_DRAINED;
    exchange->status = read_status(head_start_line(&exchange->response));
    if (exchange->status == 0)
        return fail(exchange, FAILURE_BAD_RESPONSE, "its first line has no status code");
    return exchange->status == 101 ? switch_protocols(exchange, in, out)
                                   : pass_response_head(exchange, out);
}

static int read_response_body(struct exchange *exchange, struct bytes *in, struct buffer *out) {
    const char *fault = body_pass(&exchange->response_body, in, out);
    if (fault)
        return fail(exchange, FAILURE_BAD_RESPONSE, fault);
    if (exchange->response_body.complete)
        exchange->response_state = RESPONSE_SENT;
    return finish_if_both_sent(exchange);
}

int exchange_from_upstream(struct exchange *exchange, struct bytes *in, struct buffer *out) {
    int step = STEP_DRAINED;
    while (step == STEP_DRAINED && in->length > 0) {
        if (exchange->response_state == RESPONSE_HEAD)
            step = read_response_head(exchange, in, out);
        else if (exchange->response_state == RESPONSE_BODY)
            step = read_response_body(exchange, in, out);
        else if (bytes_trim(bytes_take(in, in->length)).length > 0)
            step = fail(exchange, FAILURE_BAD_RESPONSE, "it sent bytes that answer no request");
    }
    return step;
}

/* For the owner */

bool exchange_is_idle(const struct exchange *exchange) {
    return exchange->request_state == REQUEST_HEAD && exchange->request.head.text.length == 0;
}

static const char *status_text(int status) {
    switch (status) {
    case 400:
        return "Bad Request";
    case 404:
        return "Not Found";
    case 408:
        return "Request Timeout";
    case 429:
        return "Too Many Requests";
    case 431:
        return "Request Header Fields Too Large";
    case 502:
        return "Bad Gateway";
    case 504:
        return "Gateway Timeout";
    default:
        return "Service Unavailable";
    }
}

void exchange_refuse(const struct exchange *exchange, enum failure failure, struct buffer *out) {
    const struct failure_info *info = failure_info(failure);
    bool blames_request = info->http_status / 100 == 4;
    if (info->http_status == 0 || exchange->response_state >= RESPONSE_BODY ||
        (exchange_is_idle(exchange) && !blames_request))
        return;
    const char *fault = exchange->fault ? exchange->fault : "";
    const char *colon = exchange->fault ? ": " : "";
    size_t length = sizeof "wspress: " + strlen(info->text) + strlen(colon) + strlen(fault);
    buffer_print(out,
                 "HTTP/1.1 %d %s\r\nContent-Type: text/plain\r\nContent-Length: %zu\r\n"
                 "Connection: close\r\n\r\n",
                 info->http_status, status_text(info->http_status), length);
    if (!bytes_equal(exchange->request.method, "HEAD"))
        buffer_print(out, "wspress: %s%s%s\n", info->text, colon, fault);
}

void exchange_release(struct exchange *exchange) {
    head_release(&exchange->request.head);
    head_release(&exchange->response);
    buffer_release(&exchange->plan.client_answer);
    buffer_release(&exchange->plan.upstream_answer);
}
