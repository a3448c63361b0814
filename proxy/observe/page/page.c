#include "observe/page/page.h"

#include "config/scan.h"
#include "observe/page/asset.h"
#include "observe/page/gate.h"
#include "observe/page/overview.h"
#include "observe/page/transcript.h"

#include <event2/keyvalq_struct.h>

#define OVERVIEW_PATH "/api/overview"
#define MESSAGES_PATH "/api/messages"

enum { HTTP_UNAUTHORIZED = 401, HTTP_REFUSED = 403 };

/* The files of web/. */
extern const struct asset page_assets[];

bool page_has(const char *path) {
    return strcmp(path, OVERVIEW_PATH) == 0 || strcmp(path, MESSAGES_PATH) == 0 ||
           asset_find(page_assets, bytes_of(path));
}

static struct page_answer answer_with(int status, const char *media_type, struct bytes body) {
    struct page_answer answer = {status, .media_type = media_type};
    buffer_append(&answer.body, body);
    return answer;
}

static struct page_answer refuse(int status, const char *line) {
    return answer_with(status, "text/plain; charset=utf-8", bytes_of(line));
}

static struct page_answer turn_away(enum verdict verdict) {
    static const char *const lines[] = {
        [VERDICT_UNGUARDED] = "the admin port is open beyond loopback: set admin-token to use "
                              "the live page\n",
        [VERDICT_FOREIGN_HOST] = "ask for localhost or an IP address, or set admin-token to use "
                                 "another host name\n",
        [VERDICT_FOREIGN_SITE] = "another web site may not ask for this\n",
        [VERDICT_NO_TOKEN] = "send the admin-token as \"Authorization: Bearer TOKEN\"\n",
    };
    return refuse(verdict == VERDICT_NO_TOKEN ? HTTP_UNAUTHORIZED : HTTP_REFUSED, lines[verdict]);
}

/* One that is absent stays as it is. */
static bool read_number(const struct evkeyvalq *query, const char *name, uint64_t *number) {
    const char *text = evhttp_find_header(query, name);
    return !text || parse_whole_number(bytes_of(text), INT64_MAX, number);
}

static struct page_answer answer_poll(const struct readings *readings,
                                      const struct evhttp_uri *uri) {
    const char *text = evhttp_uri_get_query(uri);
    struct evkeyvalq query;
    uint64_t conn = 0;
    struct cursor cursor = {0};
    struct page_answer answer = {HTTP_OK, .media_type = "application/json"};
    if (evhttp_parse_query_str(text ? text : "", &query) != 0 ||
        !read_number(&query, "conn", &conn) || !read_number(&query, "watch", &cursor.watch) ||
        !read_number(&query, "next", &cursor.next)) {
        answer = refuse(HTTP_BADREQUEST, "the query takes NAME=VALUE pairs, and whole numbers "
                                         "for conn, watch and next\n");
    } else if (strcmp(evhttp_uri_get_path(uri), OVERVIEW_PATH) == 0) {
        const char *filter = evhttp_find_header(&query, "filter");
        overview_write(readings, filter ? filter : "", conn, &answer.body);
    } else {
        answer.media_type = "application/jsonl";
        transcript_write(&readings->server.page, conn, cursor, &answer.body);
    }
    evhttp_clear_headers(&query);
    return answer;
}

static void add_guards(struct evkeyvalq *headers, enum verdict verdict) {
    evhttp_add_header(headers, "Content-Security-Policy", ASSET_POLICY);
    evhttp_add_header(headers, "Referrer-Policy", "no-referrer");
    evhttp_add_header(headers, "Cross-Origin-Resource-Policy", "same-origin");
    if (verdict == VERDICT_NO_TOKEN)
        evhttp_add_header(headers, "WWW-Authenticate", "Bearer realm=\"wspress\"");
}

struct page_answer page_answer(const struct readings *readings, bool exposed,
                               struct evhttp_request *request) {
    const struct evhttp_uri *uri = evhttp_request_get_evhttp_uri(request);
    const struct asset *asset = asset_find(page_assets, bytes_of(evhttp_uri_get_path(uri)));
    bool is_front = asset && strcmp(asset->path, "/") == 0;
    const struct evkeyvalq *headers = evhttp_request_get_input_headers(request);
    struct caller caller = {
        .host = evhttp_find_header(headers, "Host"),
        .origin = evhttp_find_header(headers, "Origin"),
        /* A link from elsewhere may lead to the page, which that site then cannot read. */
        .fetch_site = is_front ? NULL : evhttp_find_header(headers, "Sec-Fetch-Site"),
        .authorization = evhttp_find_header(headers, "Authorization"),
    };
    struct gate gate = {exposed, readings->server.page.config->process.admin_token};
    enum verdict verdict = gate_judge(&gate, &caller);
    add_guards(evhttp_request_get_output_headers(request), verdict);

    /* A browser can send the token only once the page runs. So the files, which are the same in
     * every copy of wspress, come without it: the page itself as the body of the 401. */
    if (asset && verdict == VERDICT_NO_TOKEN)
        return answer_with(is_front ? HTTP_UNAUTHORIZED : HTTP_OK, asset->media_type,
                           asset->content);
    if (verdict != VERDICT_ADMITTED)
        return turn_away(verdict);
    return asset ? answer_with(HTTP_OK, asset->media_type, asset->content)
                 : answer_poll(readings, uri);
}
