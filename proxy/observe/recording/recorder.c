#include "observe/recording/recorder.h"

#include "config/recording.h"
#include "observe/recording/scribe.h"

#include <inttypes.h>
#include <limits.h>
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <time.h>

enum {
    /* The thread pauses this long after a batch, so that workers seldom have to wake it. */
    GATHER_MILLISECONDS = 2,
    /* A disk that finishes no write in this time does not hold up the exit. */
    HUNG_DISK_SECONDS = 5,
};

struct destination {
    char *path; /* NULL for none */
    enum record_format format;
    bool is_stream;
};

struct recorder {
    struct sink sink; /* first, so that its callbacks find the recorder */
    struct recorder_shared shared;
    struct record_queue *queue;
    atomic_uint wanted[LEG_COUNT]; /* a bit for each `enum record_type` */
    atomic_size_t content_max;

    /* The controlling thread's. */
    pthread_t thread;
    bool has_thread;
    struct destination destination;
    struct destination prepared;
    struct entry *prepared_switch; /* NULL if the destination stays */

    struct scribe *scribe; /* the recorder's thread's; or NULL */
};

/* On the workers */

static bool follows(struct sink *sink, const char *route, const struct settings *settings) {
    (void)sink;
    const struct text_list *routes = &settings->record.routes;
    bool listed = routes->count == 0;
    for (size_t i = 0; i < routes->count; i++)
        listed |= strcasecmp(routes->items[i], route) == 0;
    return settings->record.path && listed;
}

static bool is_wanted(struct recorder *recorder, enum leg_name from, enum record_type type) {
    return recorder->wanted[from] >> type & 1;
}

/* Even a Close that is filtered out tells that the connection did not end without one. */
static size_t wants(struct sink *sink, uint64_t conn, enum leg_name from, enum record_type type) {
    (void)conn;
    struct recorder *recorder = (struct recorder *)sink;
    if (type != RECORD_CLOSE && !is_wanted(recorder, from, type))
        return SINK_PASSES;
    return type == RECORD_TEXT || type == RECORD_BINARY ? recorder->content_max
                                                        : CONTROL_PAYLOAD_MAX;
}

static void take(struct sink *sink, const struct record *record) {
    struct recorder *recorder = (struct recorder *)sink;
    bool filtered = false;
    if (record->type == RECORD_CLOSE)
        filtered = !is_wanted(recorder, record->from, RECORD_CLOSE);
    else if (record->type == RECORD_END)
        filtered = !is_wanted(recorder, LEG_CLIENT, RECORD_CLOSE) &&
                   !is_wanted(recorder, LEG_UPSTREAM, RECORD_CLOSE);
    record_queue_add(recorder->queue, record, filtered);
}

/* On its own thread */

static void handle(void *owner, const struct entry *entry) {
    struct recorder *recorder = owner;
    if (entry->kind != ENTRY_SWITCH) {
        if (recorder->scribe)
            scribe_write(recorder->scribe, entry);
        else if (entry->conversation)
            entry->conversation->resumed = true;
        return;
    }
    if (recorder->scribe)
        scribe_finish(recorder->scribe);
    recorder->shared.departures--;
    recorder->scribe = entry->scribe;
    if (recorder->scribe)
        scribe_start(recorder->scribe);
}

static void *run(void *argument) {
    struct recorder *recorder = argument;
    while (record_queue_drain(recorder->queue, handle, recorder))
        poll(NULL, 0, GATHER_MILLISECONDS);
    if (recorder->scribe)
        scribe_finish(recorder->scribe);
    return NULL;
}

/* On the controlling thread */

struct recorder *recorder_new(struct log *log) {
    struct recorder *recorder = malloc(sizeof *recorder);
    if (!recorder)
        return NULL;
    *recorder = (struct recorder){{follows, wants, take}, .shared.log = log};
    recorder->queue = record_queue_new(&recorder->shared);
    if (recorder->queue)
        return recorder;
    free(recorder);
    return NULL;
}

static bool join_thread(struct recorder *recorder) {
    for (;;) {
        uint64_t writes = recorder->shared.writes;
        struct timespec deadline;
        clock_gettime(CLOCK_REALTIME, &deadline);
        deadline.tv_sec += HUNG_DISK_SECONDS;
        if (pthread_timedjoin_np(recorder->thread, NULL, &deadline) == 0)
            return true;
        if (recorder->shared.writes == writes)
            return false;
    }
}

void recorder_free(struct recorder *recorder) {
    if (!recorder)
        return;
    struct log *log = recorder->shared.log;
    recorder->shared.departures++;
    record_queue_close(recorder->queue);
    if (recorder->has_thread && !join_thread(recorder)) {
        /* Nothing interrupts such a write, so the thread keeps the recorder until the exit. */
        recorder->shared.log = NULL;
        pthread_detach(recorder->thread);
        log_message(log, LEVEL_ERROR, "the recording is incomplete: its disk does not answer");
        return;
    }
    if (recorder_dropped(recorder) > 0)
        log_message(log, LEVEL_WARN, "records dropped from the recording: %" PRIu64,
                    recorder_dropped(recorder));
    record_queue_free(recorder->queue);
    free(recorder->destination.path);
    free(recorder);
}

struct sink *recorder_sink(struct recorder *recorder) {
    return &recorder->sink;
}

uint64_t recorder_dropped(const struct recorder *recorder) {
    return recorder->shared.dropped;
}

void recorder_cancel(struct recorder *recorder) {
    if (recorder->prepared_switch && recorder->prepared_switch->scribe)
        scribe_discard(recorder->prepared_switch->scribe);
    free(recorder->prepared_switch);
    free(recorder->prepared.path);
    recorder->prepared_switch = NULL;
    recorder->prepared = (struct destination){0};
}

static bool prepare_switch(struct recorder *recorder, const char *path, enum record_format format,
                           struct buffer *error) {
    if (!recorder->has_thread)
        recorder->has_thread = pthread_create(&recorder->thread, NULL, run, recorder) == 0;
    struct entry *entry = recorder->has_thread ? malloc(sizeof *entry) : NULL;
    if (!entry)
        return false;
    *entry = (struct entry){.kind = ENTRY_SWITCH};
    recorder->prepared_switch = entry;
    if (!path)
        return true;
    entry->scribe = scribe_new(&recorder->shared, path, format, error);
    if (entry->scribe)
        recorder->prepared =
            (struct destination){strdup(path), format, scribe_has_stream(entry->scribe)};
    if (recorder->prepared.path)
        return true;
    recorder_cancel(recorder);
    return false;
}

static void commit_switch(struct recorder *recorder) {
    struct entry *entry = recorder->prepared_switch;
    /* The log tells of it only once it holds, and by then the scribe is the other thread's. */
    char news[PATH_MAX] = "recording stopped";
    if (entry->scribe)
        (void)snprintf(news, sizeof news, "recording to %s", scribe_file_name(entry->scribe));
    free(recorder->destination.path);
    recorder->destination = recorder->prepared;
    recorder->prepared = (struct destination){0};
    recorder->prepared_switch = NULL;
    recorder->shared.departures++;
    record_queue_add_switch(recorder->queue, entry);
    log_message(recorder->shared.log, LEVEL_INFO, "%s", news);
}

bool recorder_prepare(struct recorder *recorder, const struct record_settings *settings,
                      struct buffer *error) {
    const struct destination *present = &recorder->destination;
    enum record_format format = record_format_of(settings);
    bool stays = settings->path && present->path
                     ? strcmp(settings->path, present->path) == 0 && format == present->format
                     : !settings->path && !present->path;
    return stays || prepare_switch(recorder, settings->path, format, error);
}

static unsigned wanted_from(const struct record_settings *settings, enum leg_name from) {
    enum record_senders only_other = from == LEG_CLIENT ? SENDERS_UPSTREAM : SENDERS_CLIENT;
    /* The option lists the types in the order of their enum. */
    return settings->path && settings->from != only_other ? settings->types << RECORD_TEXT : 0;
}

void recorder_commit(struct recorder *recorder, const struct record_settings *settings) {
    record_queue_set_capacity(recorder->queue, settings->queue);
    recorder->shared.rotate_size = settings->rotate;
    recorder->content_max = settings->content;
    if (recorder->prepared_switch)
        commit_switch(recorder);
    for (enum leg_name from = LEG_CLIENT; from < LEG_COUNT; from++)
        recorder->wanted[from] = wanted_from(settings, from);
}

bool recorder_reopen(struct recorder *recorder, struct buffer *error) {
    const struct destination *present = &recorder->destination;
    if (!present->path || present->is_stream)
        return true;
    if (!prepare_switch(recorder, present->path, present->format, error))
        return false;
    commit_switch(recorder);
    return true;
}
