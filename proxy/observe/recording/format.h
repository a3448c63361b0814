/* What a format of recordings has to do, and the pieces that formats share. */
#pragma once

#include "observe/recording/conversation.h"
#include "observe/recording/file.h"

/* What a format writes to. */
struct output {
    struct record_file file;
    struct buffer text; /* to build in; empty between calls */
    bool coloured;
    /* For HAR. */
    struct shelf shelf;
    uint64_t entries;
    uint64_t unplaced; /* dropped records that no entry has a mark for */
};

/* Records are missing: `dropped` of them, or else all that `from` sends from here on. */
struct gap {
    uint64_t time;
    uint64_t dropped;
    enum leg_name from;
    const char *cause;  /* one word */
    const char *reason; /* for people */
};

/* Each writes all or nothing, and returns false with the cause in errno. */
struct format {
    /* What a file starts with. May be NULL. */
    bool (*begin)(struct output *output);
    /* Precedes all else of this conversation in a file. */
    bool (*open)(struct output *output, struct conversation *conversation, uint64_t time);
    /* A message or a control frame, or the RECORD_END of a connection that showed no Close. */
    bool (*record)(struct output *output, struct conversation *conversation,
                   const struct record *record);
    /* `conversation` is NULL if the gap may concern any. */
    bool (*gap)(struct output *output, struct conversation *conversation, const struct gap *gap);
    /* The conversation or the file has ended. Returns how many records that it had accepted are
     * lost after all. May be NULL. */
    uint64_t (*leave)(struct output *output, struct conversation *conversation, uint64_t time);
    bool uses_shelf;
};

extern const struct format jsonl_format;
extern const struct format har_format;
extern const struct format pcapng_format;
extern const struct format text_format;

/* The lines of `jsonl_format`, which the live page serves too. */
void jsonl_append_open(struct buffer *out, const struct conversation *conversation, uint64_t time);
void jsonl_append_record(struct buffer *out, const struct conversation *conversation,
                         const struct record *record);
void jsonl_append_gap(struct buffer *out, const struct conversation *conversation,
                      const struct gap *gap);

/* Writes `text` to the file, and empties it. */
bool output_flush(struct output *output);

/* "client" or "upstream"; "open", "text" and so on. An end counts as "close". */
const char *record_sender_name(enum leg_name from);
const char *record_type_name(enum record_type type);

struct content {
    struct bytes bytes;
    bool is_text; /* a text message, and valid UTF-8 */
    bool truncated;
};

/* What was kept of a record's content, less a character that the cut has split. */
struct content record_content(const struct record *record);

struct closure {
    uint16_t code;
    struct bytes reason;
};

/* What a RECORD_CLOSE says, or what stands in for that at a RECORD_END. */
struct closure record_closure(const struct record *record);

/* RFC 3339, in UTC, with microseconds. */
void append_record_time(struct buffer *out, uint64_t time);

/* One sentence in ASCII, without a full stop. */
void append_gap_sentence(struct buffer *out, const struct gap *gap);
