/* Reads the files that a dictionary is trained on. */
#pragma once

#include "commands/brotli/job.h"
#include "commands/traffic/training.h"

/* In the order of the words of --format and --from. */
enum input_format { INPUT_AUTO, INPUT_LINES, INPUT_BASE64, INPUT_RECORDING };
enum sender { SENDER_BOTH, SENDER_CLIENT, SENDER_UPSTREAM, SENDER_SERVER };

/* The owner sets the first three members and zeroes the rest. */
struct train_input {
    struct training *training;
    enum input_format format;
    enum sender sender;

    uint64_t files;
    uint64_t other_side_messages; /* that `sender` has left out */
    bool has_lines;
    bool has_recording;
    struct buffer notes; /* each ends with a line end */
};

/* Adds the messages of a file, or of standard input for "-". A failure fails the job. */
bool train_input_read(struct train_input *input, struct job *job, const char *path);
