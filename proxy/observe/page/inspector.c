#include "observe/page/inspector.h"

#include "config/scan.h"
#include "observe/page/backlog.h"
#include "observe/recording/shared.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    /* Their numbers fill one cache line, which is all that an unwatched message costs. */
    WATCHES_MAX = 8,
    /* Browsers let a hidden tab ask once a second, and a busy one may miss a few turns. */
    LEASE_MILLISECONDS = 10000,
    /* More than anybody reads of one message; a recording keeps the rest. */
    CONTENT_MAX = 64 * 1024,
    /* Those of some 20,000 browsers. Later connections can be watched, but show no handshake. */
    HANDSHAKES_MAX = 32 * 1024 * 1024,
    /* Connections are numbered in order, so they spread evenly. */
    BUCKETS = 4096,
};

struct subject {
    LIST_ENTRY(subject) link;
    uint64_t conn;
    char route[SECTION_NAME_MOST + 1];
    struct conversation *handshake; /* or NULL */
    struct record blind[LEG_COUNT]; /* a RECORD_BLIND for each direction that has had one */
};

struct watch {
    uint64_t number;
    uint64_t expires_at;
    char route[SECTION_NAME_MOST + 1];
    bool saw_close;
    bool ended;
    struct backlog backlog;
};

struct inspector {
    struct sink sink;                      /* first, so that its callbacks find the inspector */
    _Atomic uint64_t watched[WATCHES_MAX]; /* each watch's connection, or 0; read without a lock */
    struct watch watches[WATCHES_MAX];
    pthread_mutex_t lock; /* for all but `sink`; of the messages, only watched ones take it */
    uint64_t last_watch;
    size_t handshake_bytes;
    LIST_HEAD(, subject) buckets[BUCKETS];
};

/* Subjects: the open connections */

static struct subject *find_subject(struct inspector *inspector, uint64_t conn) {
    struct subject *subject = LIST_FIRST(&inspector->buckets[conn % BUCKETS]);
    while (subject && subject->conn != conn)
        subject = LIST_NEXT(subject, link);
    return subject;
}

static void add_subject(struct inspector *inspector, const struct record *open) {
    struct subject *subject = calloc(1, sizeof *subject);
    if (!subject)
        return;
    subject->conn = open->conn;
    (void)snprintf(subject->route, sizeof subject->route, "%s", open->route);
    if (inspector->handshake_bytes < HANDSHAKES_MAX)
        subject->handshake = conversation_new(open);
    if (subject->handshake)
        inspector->handshake_bytes += subject->handshake->size;
    LIST_INSERT_HEAD(&inspector->buckets[open->conn % BUCKETS], subject, link);
}

static void update_subject(struct inspector *inspector, const struct record *record) {
    struct subject *subject = find_subject(inspector, record->conn);
    if (!subject)
        return;
    if (record->type == RECORD_BLIND) {
        subject->blind[record->from] = *record;
        return;
    }
    if (subject->handshake)
        inspector->handshake_bytes -= subject->handshake->size;
    LIST_REMOVE(subject, link);
    free(subject->handshake);
    free(subject);
}

static struct conversation *copy_handshake(const struct subject *subject) {
    const struct conversation *kept = subject ? subject->handshake : NULL;
    if (!kept)
        return NULL;
    return conversation_new(&(struct record){kept->opened_at, kept->conn, kept->route, RECORD_OPEN,
                                             .opening = &kept->opening});
}

/* Watches */

static struct watch *find_watch(struct inspector *inspector, uint64_t conn) {
    for (size_t i = 0; i < WATCHES_MAX; i++) {
        if (atomic_load_explicit(&inspector->watched[i], memory_order_relaxed) == conn)
            return &inspector->watches[i];
    }
    return NULL;
}

static void end_watch(struct inspector *inspector, struct watch *watch) {
    inspector->watched[watch - inspector->watches] = 0;
    backlog_release(&watch->backlog);
    *watch = (struct watch){0};
}

static void end_lapsed_watches(struct inspector *inspector) {
    uint64_t now = recorder_clock();
    for (size_t i = 0; i < WATCHES_MAX; i++) {
        if (inspector->watched[i] != 0 && inspector->watches[i].expires_at < now)
            end_watch(inspector, &inspector->watches[i]);
    }
}

/* Somebody who steps through the list leaves watches behind, so the longest unread gives way. */
static struct watch *begin_watch(struct inspector *inspector, const struct subject *subject) {
    struct watch *watch = inspector->watches;
    for (size_t i = 1; i < WATCHES_MAX; i++) {
        if (inspector->watches[i].expires_at < watch->expires_at)
            watch = &inspector->watches[i];
    }
    end_watch(inspector, watch);
    watch->number = ++inspector->last_watch;
    memcpy(watch->route, subject->route, sizeof watch->route);
    for (enum leg_name leg = LEG_CLIENT; leg < LEG_COUNT; leg++) {
        if (subject->blind[leg].type == RECORD_BLIND)
            backlog_add(&watch->backlog, &subject->blind[leg]);
    }
    inspector->watched[watch - inspector->watches] = subject->conn;
    return watch;
}

static void note(struct watch *watch, const struct record *record) {
    watch->saw_close |= record->type == RECORD_CLOSE;
    watch->ended = record->type == RECORD_END;
    /* As in a recording, the end is worth a record only if no Close told of it. */
    if (!watch->ended || !watch->saw_close)
        backlog_add(&watch->backlog, record);
}

/* The sink */

static bool follows(struct sink *sink, const char *route, const struct settings *settings) {
    (void)sink, (void)route;
    return settings->inspect;
}

static size_t wants(struct sink *sink, uint64_t conn, enum leg_name from, enum record_type type) {
    (void)from, (void)type;
    return find_watch((struct inspector *)sink, conn) ? CONTENT_MAX : SINK_PASSES;
}

static void take(struct sink *sink, const struct record *record) {
    struct inspector *inspector = (struct inspector *)sink;
    pthread_mutex_lock(&inspector->lock);
    if (record->type == RECORD_OPEN)
        add_subject(inspector, record);
    else if (record->type == RECORD_BLIND || record->type == RECORD_END)
        update_subject(inspector, record);
    end_lapsed_watches(inspector);
    struct watch *watch = find_watch(inspector, record->conn);
    if (watch)
        note(watch, record);
    pthread_mutex_unlock(&inspector->lock);
}

/* Reading */

static bool is_inspected(const struct config *config, const char *route) {
    for (size_t i = 0; i < config->route_count; i++) {
        if (strcmp(config->routes[i].name, route) == 0)
            return config->routes[i].settings.inspect;
    }
    return false;
}

static struct inspection inspect(struct inspector *inspector, const struct config *config,
                                 uint64_t conn, struct cursor cursor) {
    const struct subject *subject = find_subject(inspector, conn);
    struct watch *watch = conn != 0 ? find_watch(inspector, conn) : NULL;
    if (!subject && !watch)
        return (struct inspection){.sight = SIGHT_UNKNOWN};
    if (!is_inspected(config, watch ? watch->route : subject->route))
        return (struct inspection){.sight = SIGHT_WITHHELD};
    if (!watch)
        watch = begin_watch(inspector, subject);

    watch->expires_at = recorder_clock() + LEASE_MILLISECONDS;
    struct inspection inspection = {watch->ended ? SIGHT_CLOSED : SIGHT_OPEN,
                                    .cursor = {watch->number, watch->backlog.next}};
    bool continues = cursor.watch == watch->number;
    inspection.dropped =
        backlog_copy(&watch->backlog, continues ? cursor.next : 0, &inspection.records);
    if (!continues)
        inspection.handshake = copy_handshake(subject);
    return inspection;
}

struct inspection inspector_read(struct inspector *inspector, const struct config *config,
                                 uint64_t conn, struct cursor cursor) {
    pthread_mutex_lock(&inspector->lock);
    end_lapsed_watches(inspector);
    struct inspection inspection = inspect(inspector, config, conn, cursor);
    pthread_mutex_unlock(&inspector->lock);
    return inspection;
}

struct inspector *inspector_new(void) {
    struct inspector *inspector = calloc(1, sizeof *inspector);
    if (!inspector)
        return NULL;
    inspector->sink = (struct sink){follows, wants, take};
    pthread_mutex_init(&inspector->lock, NULL);
    return inspector;
}

struct sink *inspector_sink(struct inspector *inspector) {
    return &inspector->sink;
}

/* Each subject has gone with its RECORD_END. */
void inspector_free(struct inspector *inspector) {
    if (!inspector)
        return;
    for (size_t i = 0; i < WATCHES_MAX; i++)
        end_watch(inspector, &inspector->watches[i]);
    pthread_mutex_destroy(&inspector->lock);
    free(inspector);
}
