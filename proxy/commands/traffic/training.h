/* Trains a dictionary on the earlier messages, and measures it on the last ones, which it has
 * never seen. It takes any number of them in bounded memory. */
#pragma once

#include "codec/brotli/train/trainer.h"
#include "commands/traffic/figures.h"
#include "commands/traffic/sample.h"

enum {
    TRAINING_MESSAGES_LEAST = 10,
    /* The latest messages are the best to train on too, so only few are spent on measuring. */
    HOLD_OUT_PERCENT_USUAL = 10,
    HOLD_OUT_PERCENT_MOST = 50,
};

/* Zeroed at the start. */
struct trained {
    uint64_t messages;        /* that it was trained on, or on a sample of */
    struct buffer dictionary; /* empty if they are too few or too short */
    struct figures held_out;
};

/* Made by training_start. Others may read the members above `size`. */
struct training {
    uint64_t messages;
    uint64_t content_bytes;

    size_t size;
    struct brotli_sample earlier;
    struct buffer recent; /* the latest events, each with its message's content */
    uint64_t recent_messages;
};

/* `size` is the most that the dictionary may have. */
struct training training_start(size_t size);

/* As for a survey. Messages without content are passed over. */
void training_add(struct training *training, const struct sample *sample);
void training_open(struct training *training, uint64_t connection);
void training_close(struct training *training, uint64_t connection);

/* Holds out `percent` of the messages, or less if that is more than a few MB. The caller releases
 * the dictionary. */
enum brotli_train_result training_finish(struct training *training, unsigned percent,
                                         const struct brotli_train_watcher *watcher,
                                         struct trained *trained);

void training_release(struct training *training);
