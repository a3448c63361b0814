#include "commands/traffic/survey.h"

#include "pipe/writer.h"

#include <stdlib.h>
#include <time.h>

/* Reading the thread's clock costs as much as compressing a small message, so a trial is timed
 * over a batch. This size stays in the processor's cache, as a worker's input does. */
enum { BATCH_BYTES = 256 * 1024, BATCH_MESSAGES = 2048 };

enum {
    DIRECTIONS = 2,
    MAX_BUFFER = 1024 * 1024, /* the proxy's default */
};

struct connection {
    enum { SLOT_FREE, SLOT_OPEN, SLOT_CLOSED } state;
    uint64_t number;
    struct writer writers[DIRECTIONS][TRIAL_COUNT];
};

struct batched {
    struct writer *writers; /* one for each trial */
    size_t length;
};

struct survey {
    struct figures *figures;
    const struct link_dictionary *dictionary;
    struct pool *pool;
    struct pipe_shared *shared;
    struct pipe_tuning tunings[TRIAL_COUNT];
    bool is_warm;
    bool failed;
    struct buffer frames;
    struct buffer contents; /* of the batch, end to end */
    size_t batch_length;
    struct batched batch[BATCH_MESSAGES];
    struct connection connections[SURVEY_CONNECTIONS_MAX];
};

struct survey *survey_new(struct figures *figures, unsigned tried,
                          const struct link_dictionary *dictionary) {
    struct survey *survey = calloc(1, sizeof *survey);
    if (!survey)
        return NULL;
    figures->tried = tried;
    survey->figures = figures;
    survey->dictionary = dictionary;
    survey->pool = pool_new();
    survey->shared = survey->pool ? pipe_shared_new(survey->pool) : NULL;
    for (size_t i = 0; i < TRIAL_COUNT; i++)
        survey->tunings[i] =
            (struct pipe_tuning){trials[i].level, .always_compress = trials[i].always_compress,
                                 .max_buffer = MAX_BUFFER};
    if (survey->shared)
        return survey;
    pool_free(survey->pool);
    free(survey);
    return NULL;
}

/* Measuring */

static uint64_t thread_nanoseconds(void) {
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (uint64_t)time.tv_sec * 1000000000 + (uint64_t)time.tv_nsec;
}

/* Returns the size of the message's frames. Text and binary are compressed alike. */
static uint64_t write_message(struct survey *survey, struct writer *writer, struct bytes content) {
    uint64_t size = 0;
    do {
        struct piece piece = {bytes_take(&content, PIECE_MAX), 0, OPCODE_BINARY, true};
        piece.frame_left = content.length;
        buffer_clear(&survey->frames);
        survey->failed = survey->failed || !writer_put(writer, &piece, &survey->frames);
        size += survey->frames.length;
    } while (content.length > 0);
    return size;
}

static struct writer new_writer(struct survey *survey, size_t trial, bool from_client) {
    struct codec_terms terms = trials[trial].terms;
    if (terms.kind == CODEC_SHARED_BROTLI)
        terms.dictionary = survey->dictionary;
    return (struct writer){survey->shared, &survey->tunings[trial], terms, .masks = from_client};
}

/* The first row of each encoder would otherwise pay for paging in its code and scratch space. */
static void warm_up(struct survey *survey) {
    for (size_t trial = 0; trial < TRIAL_COUNT; trial++) {
        if (!figures_have_tried(survey->figures, trial))
            continue;
        struct writer writer = new_writer(survey, trial, true);
        struct bytes contents = buffer_bytes(&survey->contents);
        contents.length = size_min(contents.length, PIECE_MAX);
        for (size_t i = 0; i < survey->batch_length && contents.length > 0; i++)
            write_message(survey, &writer, bytes_take(&contents, survey->batch[i].length));
        writer_release(&writer);
    }
    survey->is_warm = true;
}

static void run_batch(struct survey *survey) {
    survey->failed |= survey->contents.failed;
    if (!survey->is_warm && survey->batch_length > 0)
        warm_up(survey);
    for (size_t trial = 0; trial < TRIAL_COUNT && survey->batch_length > 0; trial++) {
        if (!figures_have_tried(survey->figures, trial))
            continue;
        struct trial_result *result = &survey->figures->results[trial];
        struct bytes contents = buffer_bytes(&survey->contents);
        uint64_t start = thread_nanoseconds();
        for (size_t i = 0; i < survey->batch_length; i++) {
            const struct batched *message = &survey->batch[i];
            result->bytes += write_message(survey, &message->writers[trial],
                                           bytes_take(&contents, message->length));
        }
        result->cpu_nanoseconds += thread_nanoseconds() - start;
    }
    survey->batch_length = 0;
    buffer_clear(&survey->contents);
}

/* Connections */

/* What a history gives back is its own. An encoder without one gives back only a worker's spares.
 */
static void retire(struct survey *survey, struct connection *connection) {
    run_batch(survey);
    for (size_t direction = 0; direction < DIRECTIONS; direction++) {
        for (size_t trial = 0; trial < TRIAL_COUNT; trial++) {
            struct trial_result *result = &survey->figures->results[trial];
            size_t before = pool_in_use(survey->pool);
            writer_release(&connection->writers[direction][trial]);
            if (trials[trial].terms.takeover)
                result->memory = size_max(result->memory, before - pool_in_use(survey->pool));
        }
    }
    connection->state = SLOT_FREE;
}

static struct connection *find(struct survey *survey, uint64_t number) {
    for (size_t i = 0; i < SURVEY_CONNECTIONS_MAX; i++) {
        struct connection *connection = &survey->connections[i];
        if (connection->state != SLOT_FREE && connection->number == number)
            return connection;
    }
    return NULL;
}

/* Messages may follow one side's Close, so closed connections stay until their room is needed. */
static struct connection *find_room(struct survey *survey) {
    for (size_t i = 0; i < SURVEY_CONNECTIONS_MAX; i++) {
        if (survey->connections[i].state == SLOT_FREE)
            return &survey->connections[i];
    }
    for (size_t i = 0; i < SURVEY_CONNECTIONS_MAX; i++) {
        if (survey->connections[i].state == SLOT_CLOSED) {
            retire(survey, &survey->connections[i]);
            return &survey->connections[i];
        }
    }
    return NULL;
}

/* An open connection is never pushed out: it would lose its history, and seem to compress badly. */
static struct connection *find_or_admit(struct survey *survey, uint64_t number) {
    struct connection *connection = find(survey, number);
    if (connection)
        return connection;
    connection = find_room(survey);
    if (!connection)
        return NULL;
    connection->state = SLOT_OPEN;
    connection->number = number;
    for (size_t from_client = 0; from_client < DIRECTIONS; from_client++) {
        for (size_t i = 0; i < TRIAL_COUNT; i++)
            connection->writers[from_client][i] = new_writer(survey, i, from_client);
    }
    survey->figures->connections++;
    return connection;
}

void survey_open(struct survey *survey, uint64_t connection) {
    struct connection *earlier = find(survey, connection);
    if (earlier)
        retire(survey, earlier);
}

void survey_close(struct survey *survey, uint64_t connection) {
    struct connection *found = find(survey, connection);
    if (found)
        found->state = SLOT_CLOSED;
}

/* Messages */

static uint64_t plain_frame_size(uint64_t length, bool masked) {
    uint8_t header[FRAME_HEADER_MAX];
    return frame_write_header(&(struct frame_header){length, .masked = masked}, header) + length;
}

static void count(struct figures *figures, const struct sample *sample) {
    size_t length = sample->content.length;
    figures->messages++;
    figures->client_messages += sample->from_client;
    figures->content_bytes += length;
    figures->plain_bytes += plain_frame_size(length, sample->from_client);
    figures->packed_bytes[packing_of(sample->content)] += length;
    uint64_t whole = sample->is_cut ? sample->size : length;
    if (sample->server_leg_bytes > 0 && whole >= length) {
        figures->server_leg_bytes += sample->server_leg_bytes;
        figures->server_leg_plain_bytes += plain_frame_size(whole, sample->from_client);
    }
}

void survey_add(struct survey *survey, const struct sample *sample) {
    survey->figures->cut_messages += sample->is_cut;
    if (sample->is_cut && sample->content.length == 0)
        return;
    struct connection *connection = find_or_admit(survey, sample->connection);
    if (!connection) {
        survey->figures->left_messages++;
        return;
    }
    count(survey->figures, sample);
    buffer_append(&survey->contents, sample->content);
    survey->batch[survey->batch_length++] =
        (struct batched){connection->writers[sample->from_client], sample->content.length};
    if (survey->batch_length == BATCH_MESSAGES || survey->contents.length >= BATCH_BYTES)
        run_batch(survey);
}

void survey_rehearse(struct survey *survey, const struct sample *sample) {
    run_batch(survey);
    struct connection *connection = find_or_admit(survey, sample->connection);
    for (size_t trial = 0; connection && trial < TRIAL_COUNT; trial++) {
        if (figures_have_tried(survey->figures, trial) && trials[trial].terms.takeover)
            write_message(survey, &connection->writers[sample->from_client][trial],
                          sample->content);
    }
}

bool survey_finish(struct survey *survey) {
    for (size_t i = 0; i < SURVEY_CONNECTIONS_MAX; i++) {
        if (survey->connections[i].state != SLOT_FREE)
            retire(survey, &survey->connections[i]);
    }
    figures_drop_needless_rows(survey->figures);
    bool whole = !survey->failed;
    pipe_shared_free(survey->shared);
    pool_free(survey->pool);
    buffer_release(&survey->frames);
    buffer_release(&survey->contents);
    free(survey);
    return whole;
}
