#include "observe/recording/queue.h"

#include <pthread.h>
#include <stdlib.h>

enum {
    /* Connections are numbered in order, so they spread evenly. */
    BUCKET_COUNT = 4096,
    /* About 5,000 browsers that connect while the disk stands still. */
    HANDSHAKE_CAPACITY = 16 << 20,
};

/* The gap that further drops are added to, for as long as its batch has not been taken. */
struct open_gap {
    struct entry *entry;
    uint64_t batch;
};

/* A connection that has not been seen to its end. */
struct seat {
    struct entry end; /* first, so that freeing this entry frees the seat */
    struct entry open;
    LIST_ENTRY(seat) link;
    struct open_gap gap;
    bool admitted;
};

STAILQ_HEAD(entry_list, entry);

struct record_queue {
    struct recorder_shared *shared;
    atomic_size_t capacity;
    atomic_size_t message_bytes;
    atomic_size_t handshake_bytes;
    atomic_bool overflowing;

    pthread_mutex_t lock; /* over the rest; never held during I/O or a copy */
    pthread_cond_t wake;
    struct entry_list entries;
    uint64_t batch;
    struct open_gap stray_gap;
    bool closed;
    LIST_HEAD(, seat) buckets[BUCKET_COUNT];
};

struct record_queue *record_queue_new(struct recorder_shared *shared) {
    struct record_queue *queue = calloc(1, sizeof *queue);
    if (!queue)
        return NULL;
    queue->shared = shared;
    pthread_mutex_init(&queue->lock, NULL);
    pthread_cond_init(&queue->wake, NULL);
    STAILQ_INIT(&queue->entries);
    return queue;
}

void record_queue_free(struct record_queue *queue) {
    free(queue);
}

void record_queue_set_capacity(struct record_queue *queue, size_t capacity) {
    queue->capacity = capacity;
}

static bool is_message(enum record_type type) {
    return type >= RECORD_TEXT && type <= RECORD_PONG;
}

static size_t cost_of(const struct record *record) {
    return sizeof(struct entry) + record->content.length;
}

/* Once full, it stays so until it is half empty. That makes for few gaps with whole runs of
 * messages between them. */
static bool has_room_for_message(struct record_queue *queue) {
    bool was_full = queue->overflowing;
    bool full = queue->message_bytes >= (was_full ? queue->capacity / 2 : queue->capacity);
    if (full != was_full)
        queue->overflowing = full;
    return !full;
}

static struct entry entry_of(const struct record *record, bool filtered) {
    struct entry entry = {.record = *record, .filtered = filtered};
    entry.record.route = NULL;
    entry.record.opening = NULL;
    return entry;
}

static struct entry *copy_record(const struct record *record, bool filtered) {
    struct entry *entry = malloc(cost_of(record));
    if (!entry)
        return NULL;
    *entry = entry_of(record, filtered);
    entry->record.content.data = (const uint8_t *)(entry + 1);
    if (record->content.length > 0)
        memcpy(entry + 1, record->content.data, record->content.length);
    return entry;
}

static struct seat *new_seat(const struct record *open) {
    struct seat *seat = malloc(sizeof *seat);
    struct conversation *conversation = seat ? conversation_new(open) : NULL;
    if (!conversation) {
        free(seat);
        return NULL;
    }
    *seat = (struct seat){.open = entry_of(open, false)};
    seat->open.conversation = conversation;
    return seat;
}

/* With the lock held */

static void push(struct record_queue *queue, struct entry *entry) {
    if (STAILQ_EMPTY(&queue->entries))
        pthread_cond_signal(&queue->wake);
    STAILQ_INSERT_TAIL(&queue->entries, entry, link);
}

static struct seat *find_seat(struct record_queue *queue, uint64_t conn) {
    struct seat *seat = LIST_FIRST(&queue->buckets[conn % BUCKET_COUNT]);
    while (seat && seat->open.record.conn != conn)
        seat = LIST_NEXT(seat, link);
    return seat;
}

/* A handshake that finds no room tries again with each record of its connection. */
static bool admit(struct record_queue *queue, struct seat *seat) {
    if (seat && !seat->admitted && queue->handshake_bytes < HANDSHAKE_CAPACITY) {
        seat->admitted = true;
        queue->handshake_bytes += seat->open.conversation->size;
        push(queue, &seat->open);
    }
    return seat && seat->admitted;
}

static void widen_gap(struct record_queue *queue, struct seat *seat, uint64_t time) {
    struct open_gap *gap = seat ? &seat->gap : &queue->stray_gap;
    if (!gap->entry || gap->batch != queue->batch) {
        *gap = (struct open_gap){malloc(sizeof *gap->entry), queue->batch};
        if (!gap->entry)
            return;
        *gap->entry = (struct entry){.kind = ENTRY_GAP,
                                     .conversation = seat ? seat->open.conversation : NULL,
                                     .record.time = time};
        push(queue, gap->entry);
    }
    gap->entry->dropped++;
}

/* These three return false if a record was dropped. */

static bool add_open(struct record_queue *queue, const struct record *open, struct seat *seat) {
    if (!seat) {
        widen_gap(queue, NULL, open->time);
        return false;
    }
    LIST_INSERT_HEAD(&queue->buckets[open->conn % BUCKET_COUNT], seat, link);
    admit(queue, seat);
    return true;
}

static bool add_end(struct record_queue *queue, const struct record *end, bool filtered) {
    struct seat *seat = find_seat(queue, end->conn);
    if (!seat)
        return true;
    LIST_REMOVE(seat, link);
    if (admit(queue, seat)) {
        seat->end = entry_of(end, filtered);
        seat->end.conversation = seat->open.conversation;
        push(queue, &seat->end);
        return true;
    }
    free(seat->open.conversation);
    free(seat);
    widen_gap(queue, NULL, end->time); /* its handshake */
    return false;
}

static bool add_copy(struct record_queue *queue, const struct record *record, struct entry *copy) {
    struct seat *seat = find_seat(queue, record->conn);
    bool admitted = admit(queue, seat);
    if (!admitted || !copy) {
        free(copy);
        widen_gap(queue, admitted ? seat : NULL, record->time);
        return false;
    }
    copy->conversation = seat->open.conversation;
    seat->gap.entry = NULL;
    queue->message_bytes += cost_of(record);
    push(queue, copy);
    return true;
}

/* Taking the lock */

void record_queue_add(struct record_queue *queue, const struct record *record, bool filtered) {
    enum record_type type = record->type;
    struct seat *seat = NULL;
    struct entry *copy = NULL;
    if (type == RECORD_OPEN)
        seat = new_seat(record);
    else if (type != RECORD_END && (!is_message(type) || has_room_for_message(queue)))
        copy = copy_record(record, filtered);

    pthread_mutex_lock(&queue->lock);
    bool added = type == RECORD_OPEN  ? add_open(queue, record, seat)
                 : type == RECORD_END ? add_end(queue, record, filtered)
                                      : add_copy(queue, record, copy);
    pthread_mutex_unlock(&queue->lock);
    if (!added)
        recorder_count_dropped(queue->shared, 1, "writing is too slow for record-queue");
}

void record_queue_add_switch(struct record_queue *queue, struct entry *entry) {
    pthread_mutex_lock(&queue->lock);
    queue->batch++; /* later drops are gaps in the next file */
    push(queue, entry);
    pthread_mutex_unlock(&queue->lock);
}

void record_queue_close(struct record_queue *queue) {
    pthread_mutex_lock(&queue->lock);
    queue->closed = true;
    pthread_cond_signal(&queue->wake);
    pthread_mutex_unlock(&queue->lock);
}

static void release(struct record_queue *queue, struct entry *entry) {
    if (entry->kind == ENTRY_RECORD && entry->record.type == RECORD_OPEN) {
        queue->handshake_bytes -= entry->conversation->size;
        return;
    }
    if (entry->kind == ENTRY_RECORD && entry->record.type == RECORD_END)
        free(entry->conversation);
    else if (entry->kind == ENTRY_RECORD)
        queue->message_bytes -= cost_of(&entry->record);
    free(entry);
}

bool record_queue_drain(struct record_queue *queue, void (*handle)(void *, const struct entry *),
                        void *owner) {
    pthread_mutex_lock(&queue->lock);
    while (STAILQ_EMPTY(&queue->entries) && !queue->closed)
        pthread_cond_wait(&queue->wake, &queue->lock);
    struct entry *next = STAILQ_FIRST(&queue->entries);
    STAILQ_INIT(&queue->entries);
    queue->batch++;
    bool more = !queue->closed;
    pthread_mutex_unlock(&queue->lock);

    for (struct entry *entry; (entry = next);) {
        next = STAILQ_NEXT(entry, link);
        handle(owner, entry);
        release(queue, entry);
    }
    return more;
}
