#include "commands/traffic/outline.h"

#include "commands/traffic/sample.h"

enum {
    SHORT_TEXT_MAX = 1024, /* room for any name, or for a URL's host and port */
    BASE64_MAX = SAMPLE_CONTENT_MAX / 3 * 4,
};

/* clang-format off */
static const struct outline_row {
    const char *key; /* NULL for an array's items */
    enum spot parent;
    enum json_token kind;
    enum spot spot;
} rows[] = {
    {NULL,                  SPOT_FILE,     JSON_OBJECT, SPOT_RECORD},
    {"type",                SPOT_RECORD,   JSON_STRING, SPOT_TYPE},
    {"conn",                SPOT_RECORD,   JSON_NUMBER, SPOT_CONN},
    {"from",                SPOT_RECORD,   JSON_STRING, SPOT_FROM},
    {"size",                SPOT_RECORD,   JSON_NUMBER, SPOT_SIZE},
    {"upstream_bytes",      SPOT_RECORD,   JSON_NUMBER, SPOT_UPSTREAM_BYTES},
    {"truncated",           SPOT_RECORD,   JSON_WORD,   SPOT_TRUNCATED},
    {"data",                SPOT_RECORD,   JSON_STRING, SPOT_DATA},
    {"base64",              SPOT_RECORD,   JSON_STRING, SPOT_BASE64},
    {"upstream",            SPOT_RECORD,   JSON_STRING, SPOT_UPSTREAM},
    {"upstream_tls",        SPOT_RECORD,   JSON_WORD,   SPOT_UPSTREAM_TLS},
    {"upstream_extensions", SPOT_RECORD,   JSON_STRING, SPOT_UPSTREAM_EXTENSIONS},

    {"log",                 SPOT_RECORD,   JSON_OBJECT, SPOT_LOG},
    {"entries",             SPOT_LOG,      JSON_ARRAY,  SPOT_ENTRIES},
    {NULL,                  SPOT_ENTRIES,  JSON_OBJECT, SPOT_ENTRY},
    {"request",             SPOT_ENTRY,    JSON_OBJECT, SPOT_REQUEST},
    {"url",                 SPOT_REQUEST,  JSON_STRING, SPOT_URL},
    {"response",            SPOT_ENTRY,    JSON_OBJECT, SPOT_RESPONSE},
    {"headers",             SPOT_RESPONSE, JSON_ARRAY,  SPOT_HEADERS},
    {NULL,                  SPOT_HEADERS,  JSON_OBJECT, SPOT_HEADER},
    {"name",                SPOT_HEADER,   JSON_STRING, SPOT_HEADER_NAME},
    {"value",               SPOT_HEADER,   JSON_STRING, SPOT_HEADER_VALUE},
    {"_upstream",           SPOT_ENTRY,    JSON_STRING, SPOT_UPSTREAM},
    {"_upstreamTls",        SPOT_ENTRY,    JSON_WORD,   SPOT_UPSTREAM_TLS},
    {"_upstreamExtensions", SPOT_ENTRY,    JSON_STRING, SPOT_UPSTREAM_EXTENSIONS},
    {"_webSocketMessages",  SPOT_ENTRY,    JSON_ARRAY,  SPOT_MESSAGES},
    {NULL,                  SPOT_MESSAGES, JSON_OBJECT, SPOT_MESSAGE},
    {"type",                SPOT_MESSAGE,  JSON_STRING, SPOT_TYPE},
    {"opcode",              SPOT_MESSAGE,  JSON_NUMBER, SPOT_OPCODE},
    {"data",                SPOT_MESSAGE,  JSON_STRING, SPOT_DATA},
    {"_truncated",          SPOT_MESSAGE,  JSON_WORD,   SPOT_TRUNCATED},
};
/* clang-format on */

static const struct outline_row *find_row(enum spot parent, const struct buffer *key) {
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const struct outline_row *row = &rows[i];
        if (row->parent == parent && (!row->key || bytes_equal(buffer_bytes(key), row->key)))
            return row;
    }
    return NULL;
}

static size_t room_for(const struct outline_row *row) {
    if (row && row->spot == SPOT_DATA)
        return SAMPLE_CONTENT_MAX;
    return row && row->spot == SPOT_BASE64 ? BASE64_MAX : SHORT_TEXT_MAX;
}

/* Other recorders name their connections. */
static bool fits(const struct outline_row *row, enum json_token token) {
    return row && (row->kind == token || (row->spot == SPOT_CONN && token == JSON_STRING));
}

enum json_token outline_next(struct outline *outline, struct bytes *in, enum spot *spot) {
    struct json_reader *json = &outline->json;
    size_t depth = json->depth;
    enum spot parent = depth > 0 ? outline->containers[depth - 1] : SPOT_FILE;
    json->keep = room_for(outline->keyed);
    enum json_token token = json_next(json, in);
    *spot = token == JSON_END ? parent : SPOT_ELSEWHERE;
    if (token == JSON_KEY)
        outline->keyed = find_row(parent, &json->text);
    if (token == JSON_STARVED || token == JSON_FAULT || token == JSON_END || token == JSON_KEY)
        return token;

    const struct outline_row *row = outline->keyed;
    if (!row)
        row = find_row(parent, &(struct buffer){0});
    outline->keyed = NULL;
    if (fits(row, token))
        *spot = row->spot;
    if (json->depth > depth)
        outline->containers[depth] = (uint8_t)*spot;
    return token;
}
