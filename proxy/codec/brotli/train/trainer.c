#include "codec/brotli/train/trainer.h"

#include "codec/brotli/dictionary.h"
#include "codec/brotli/train/grams.h"

#include <stdlib.h>

enum {
    SAMPLE_BYTES_LEAST = 4 * 1024 * 1024,
    SAMPLE_BYTES_MOST = 2 * BROTLI_TRAINED_SIZE_MAX,
    SAMPLE_TO_SIZE = 8,
    /* A message that is like one in the dictionary goes on at the same distance after each
     * difference, which costs next to nothing. Shorter segments lose that; longer gain no more. */
    SEGMENT_BYTES_MOST = 4096,
    SEGMENT_BYTES_LEAST = 32,
    SEGMENTS_LEAST = 8, /* that a small dictionary has room for */
    /* A segment that has kept all but this part of its worth is taken without asking the others. */
    SLACK_PARTS = 10,
    DENSITY_UNIT = 256,
    WATCHED_BYTES = 1024 * 1024,
};

struct segment {
    uint64_t density; /* its worth for each DENSITY_UNIT bytes, when that was last looked at */
    struct bytes text;
};

struct training {
    const struct brotli_sample *sample;
    const struct brotli_train_watcher *watcher;
    struct brotli_grams grams;
    struct segment *heap; /* the densest first */
    size_t segment_count;
    size_t segment_length;
    size_t unwatched_bytes;
};

struct brotli_sample brotli_train_sample(size_t size) {
    size_t limit = size_max(size * SAMPLE_TO_SIZE, SAMPLE_BYTES_LEAST);
    return (struct brotli_sample){.limit = size_min(limit, SAMPLE_BYTES_MOST)};
}

/* Counting and choosing pass for half of the work each. */
static bool goes_on(struct training *training, size_t bytes, double share) {
    training->unwatched_bytes += bytes;
    if (!training->watcher || training->unwatched_bytes < WATCHED_BYTES)
        return true;
    training->unwatched_bytes = 0;
    return training->watcher->goes_on(training->watcher->context, share);
}

/* The heap */

/* Of two that are as dense, the later wins. */
static bool is_better(const struct segment *a, const struct segment *b) {
    return a->density != b->density ? a->density > b->density : a->text.data > b->text.data;
}

static void sink(struct training *training, size_t index) {
    struct segment *heap = training->heap;
    struct segment sinking = heap[index];
    for (size_t child; (child = 2 * index + 1) < training->segment_count; index = child) {
        child += child + 1 < training->segment_count && is_better(&heap[child + 1], &heap[child]);
        if (!is_better(&heap[child], &sinking))
            break;
        heap[index] = heap[child];
    }
    heap[index] = sinking;
}

static void remove_best(struct training *training) {
    training->heap[0] = training->heap[--training->segment_count];
    sink(training, 0);
}

/* The steps */

/* Cuts a message into segments of equal length, so that no stump is left. */
static void add_segments(struct training *training, struct bytes message) {
    size_t count = (message.length + training->segment_length - 1) / training->segment_length;
    for (; count > 0; count--) {
        struct bytes text = bytes_take(&message, message.length / count);
        training->heap[training->segment_count++] = (struct segment){UINT64_MAX, text};
    }
}

static bool count_grams(struct training *training) {
    size_t count = brotli_sample_count(training->sample);
    for (size_t i = 0; i < count; i++) {
        struct bytes message = brotli_sample_message(training->sample, i);
        brotli_grams_count(&training->grams, message, i, count);
        add_segments(training, message);
        if (!goes_on(training, message.length, (double)i / (double)count / 2))
            return false;
    }
    for (size_t i = training->segment_count / 2; i-- > 0;)
        sink(training, i);
    return true;
}

/* Fills `dictionary` from its end, and leaves in `room` the length that is unused.
 * Worth only falls, so a segment needs another look only when it comes to the top. */
static bool choose_segments(struct training *training, uint8_t *dictionary, size_t *room) {
    size_t size = *room;
    while (*room > 0 && training->segment_count > 0) {
        struct segment *best = &training->heap[0];
        struct bytes text = best->text;
        uint64_t before = best->density;
        best->density = brotli_grams_worth(&training->grams, text) * DENSITY_UNIT / text.length;
        if (best->density == 0) {
            remove_best(training);
        } else if (best->density < before - before / SLACK_PARTS) {
            sink(training, 0);
        } else {
            remove_best(training);
            brotli_grams_cover(&training->grams, text);
            size_t length = size_min(text.length, *room);
            *room -= length;
            memcpy(dictionary + *room, text.data, length);
        }
        if (!goes_on(training, text.length, 1 - (double)*room / (double)size / 2))
            return false;
    }
    return true;
}

static bool append_dictionary(struct training *training, size_t size, struct buffer *out) {
    uint8_t *start = out->data + out->length;
    size_t room = size;
    if (!count_grams(training) || !choose_segments(training, start, &room))
        return false;
    struct bytes dictionary = {start + room, size - room};
    if (brotli_dictionary_kind_of(dictionary) != BROTLI_DICTIONARY_RAW)
        bytes_take(&dictionary, 1);
    memmove(start, dictionary.data, dictionary.length);
    out->length += dictionary.length;
    return true;
}

enum brotli_train_result brotli_train(const struct brotli_sample *sample, size_t size,
                                      const struct brotli_train_watcher *watcher,
                                      struct buffer *out) {
    size_t bytes = sample->text.length;
    struct training training = {sample, watcher, .heap = NULL};
    training.segment_length =
        size_max(size_min(size / SEGMENTS_LEAST, SEGMENT_BYTES_MOST), SEGMENT_BYTES_LEAST);
    size = size_min(size, bytes);
    training.heap = calloc(brotli_sample_count(sample) + bytes / training.segment_length + 1,
                           sizeof *training.heap);
    enum brotli_train_result result = BROTLI_TRAIN_NO_MEMORY;
    if (training.heap && !brotli_sample_has_failed(sample) && buffer_reserve(out, size) &&
        brotli_grams_open(&training.grams, bytes))
        result = append_dictionary(&training, size, out) ? BROTLI_TRAINED : BROTLI_TRAIN_STOPPED;
    brotli_grams_close(&training.grams);
    free(training.heap);
    return result;
}
