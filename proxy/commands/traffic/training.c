#include "commands/traffic/training.h"

#include "codec/brotli/wire/link_dictionary.h"
#include "commands/traffic/survey.h"

enum {
    /* Half of it at most is held out. The rest fills the histories before that is measured. */
    RECENT_BYTES_MOST = 8 * 1024 * 1024,
    CONTENT_MOST = RECENT_BYTES_MOST / 16,
    HELD_OUT_LEAST = 2,
    /* Several windows, so that a history is as full as it gets. */
    REHEARSED_BYTES = 4 << SHARED_BROTLI_BITS_USUAL,
};

struct event {
    uint64_t connection;
    uint32_t length;
    enum { EVENT_MESSAGE, EVENT_OPEN, EVENT_CLOSE } kind : 8;
    bool from_client;
    bool is_cut;
};

/* Events */

static struct event take_event(struct bytes *events, struct sample *sample) {
    struct event event;
    memcpy(&event, bytes_take(events, sizeof event).data, sizeof event);
    *sample = (struct sample){event.connection, event.from_client, bytes_take(events, event.length),
                              .is_cut = event.is_cut};
    return event;
}

/* Takes the first of `events` into the sample that is trained on. */
static void train_on_next(struct training *training, struct bytes *events) {
    struct sample sample;
    if (take_event(events, &sample).kind != EVENT_MESSAGE)
        return;
    brotli_sample_add(&training->earlier, sample.content);
    training->recent_messages--;
}

static void add_event(struct training *training, struct event event, struct bytes content) {
    if (training->recent.length + sizeof event + content.length > RECENT_BYTES_MOST &&
        !training->recent.failed) {
        struct bytes events = buffer_bytes(&training->recent);
        while (events.length > RECENT_BYTES_MOST / 2)
            train_on_next(training, &events);
        buffer_drop_front(&training->recent, training->recent.length - events.length);
    }
    if (training->recent.failed)
        return;
    buffer_append(&training->recent, (struct bytes){(const uint8_t *)&event, sizeof event});
    buffer_append(&training->recent, content);
}

struct training training_start(size_t size) {
    return (struct training){.size = size, .earlier = brotli_train_sample(size)};
}

void training_add(struct training *training, const struct sample *sample) {
    struct bytes rest = sample->content;
    struct bytes content = bytes_take(&rest, CONTENT_MOST);
    if (content.length == 0)
        return;
    struct event event = {sample->connection, (uint32_t)content.length, EVENT_MESSAGE,
                          sample->from_client, sample->is_cut || rest.length > 0};
    add_event(training, event, content);
    training->recent_messages++;
    training->messages++;
    training->content_bytes += sample->content.length;
}

void training_open(struct training *training, uint64_t connection) {
    add_event(training, (struct event){connection, .kind = EVENT_OPEN}, BYTES(""));
}

void training_close(struct training *training, uint64_t connection) {
    add_event(training, (struct event){connection, .kind = EVENT_CLOSE}, BYTES(""));
}

/* Measuring */

/* The connections that go on into the held-out part, and what each has sent before. */
struct roll {
    size_t count;
    struct attendee {
        uint64_t connection;
        size_t bytes_left[2];
    } attendees[SURVEY_CONNECTIONS_MAX];
};

static struct attendee *find_attendee(struct roll *roll, uint64_t connection) {
    for (size_t i = 0; i < roll->count; i++) {
        if (roll->attendees[i].connection == connection)
            return &roll->attendees[i];
    }
    return NULL;
}

static void call_roll(struct roll *roll, struct bytes before, struct bytes held_out) {
    struct sample sample;
    while (held_out.length > 0 && roll->count < COUNT_OF(roll->attendees)) {
        if (take_event(&held_out, &sample).kind == EVENT_MESSAGE &&
            !find_attendee(roll, sample.connection))
            roll->attendees[roll->count++] = (struct attendee){sample.connection, {0}};
    }
    while (before.length > 0) {
        take_event(&before, &sample);
        struct attendee *attendee = find_attendee(roll, sample.connection);
        if (attendee)
            attendee->bytes_left[sample.from_client] += sample.content.length;
    }
}

/* Starting the histories empty would make the dictionary look better than it is. */
static void rehearse(struct survey *survey, struct bytes before, struct bytes held_out) {
    struct roll roll = {0};
    call_roll(&roll, before, held_out);
    while (before.length > 0) {
        struct sample sample;
        struct event event = take_event(&before, &sample);
        struct attendee *attendee = find_attendee(&roll, sample.connection);
        if (attendee && event.kind == EVENT_OPEN)
            survey_open(survey, sample.connection);
        if (!attendee || event.kind != EVENT_MESSAGE)
            continue;
        attendee->bytes_left[sample.from_client] -= sample.content.length;
        if (attendee->bytes_left[sample.from_client] < REHEARSED_BYTES)
            survey_rehearse(survey, &sample);
    }
}

static void replay(struct survey *survey, struct bytes events) {
    while (events.length > 0) {
        struct sample sample;
        struct event event = take_event(&events, &sample);
        if (event.kind == EVENT_MESSAGE)
            survey_add(survey, &sample);
        else if (event.kind == EVENT_OPEN)
            survey_open(survey, sample.connection);
        else
            survey_close(survey, sample.connection);
    }
}

static bool measure(struct trained *trained, struct bytes before, struct bytes held_out) {
    const char *refusal;
    struct link_dictionary *dictionary =
        link_dictionary_new(buffer_bytes(&trained->dictionary), &refusal);
    struct survey *survey =
        dictionary
            ? survey_new(&trained->held_out, TRIALS_ALL & ~TRIALS_WITH_SMALL_WINDOW, dictionary)
            : NULL;
    if (survey) {
        rehearse(survey, before, held_out);
        replay(survey, held_out);
    }
    bool whole = survey && survey_finish(survey);
    link_dictionary_release(dictionary);
    return whole;
}

static uint64_t count_to_hold_out(const struct training *training, unsigned percent) {
    uint64_t wanted = training->messages * percent / 100;
    if (percent > 0 && wanted < HELD_OUT_LEAST)
        wanted = HELD_OUT_LEAST;
    uint64_t most = (training->recent_messages + 1) / 2;
    return wanted < most ? wanted : most;
}

enum brotli_train_result training_finish(struct training *training, unsigned percent,
                                         const struct brotli_train_watcher *watcher,
                                         struct trained *trained) {
    if (training->recent.failed)
        return BROTLI_TRAIN_NO_MEMORY;
    if (training->messages < TRAINING_MESSAGES_LEAST)
        return BROTLI_TRAINED;
    uint64_t held_count = count_to_hold_out(training, percent);
    struct bytes held_out = buffer_bytes(&training->recent);
    while (training->recent_messages > held_count)
        train_on_next(training, &held_out);
    struct bytes before = {training->recent.data, training->recent.length - held_out.length};
    trained->messages = training->messages - held_count;
    enum brotli_train_result result =
        brotli_train(&training->earlier, training->size, watcher, &trained->dictionary);
    if (result != BROTLI_TRAINED || held_count == 0 || trained->dictionary.length == 0)
        return result;
    return measure(trained, before, held_out) ? BROTLI_TRAINED : BROTLI_TRAIN_NO_MEMORY;
}

void training_release(struct training *training) {
    brotli_sample_release(&training->earlier);
    buffer_release(&training->recent);
}
