/* `wspress brotli train`: builds a dictionary from traffic, and reports what it gains. */
#include "commands/amounts.h"
#include "commands/brotli/new_file.h"
#include "commands/brotli/subcommands.h"
#include "commands/brotli/train_report.h"
#include "commands/output.h"

#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

struct train_order {
    const char *output;
    uint64_t size;
    enum sender from;
    enum input_format format;
    int hold_out;
    bool force;
};

#define FIELD(kind, member) ORDER_FIELD(struct train_order, kind, member)

static const struct option flags[] = {
    {"output", FIELD(file, output), .letter = 'o',
     .help = "Where the dictionary goes. Only you can read the file. Without this, or with `-`, it "
             "goes to standard output and the report to standard error."},
    {"size", FIELD(size, size), .initial = "100k", .least = 256, .most = BROTLI_TRAINED_SIZE_MAX,
     .help = "The most that the dictionary may have, up to 16m."},
    {"from", FIELD(choice, from), .initial = "both", .choices = "both|client|upstream|server",
     .help = "Whose messages to take from a recording. The last two are the same."},
    {"format", FIELD(choice, format), .initial = "auto", .choices = "auto|lines|base64|recording",
     .help = "How to read the files, if their names and content mislead."},
    {"hold-out", FIELD(number, hold_out), .initial = "10", .most = HOLD_OUT_PERCENT_MOST,
     .help = "The percentage of messages to measure with, up to 50. With 0 it trains on all, and "
             "measures nothing."},
    {"force", FIELD(switch, force), .letter = 'f', .help = "Replace the file if it exists."},
    {0},
};

/* Files */

static bool may_name_output(const char *name) {
    static const char *const traffic_endings[] = {".txt",  ".b64", ".jsonl",
                                                  ".json", ".har", ".log"};
    const char *dot = strrchr(name, '.');
    for (size_t i = 0; dot && i < COUNT_OF(traffic_endings); i++) {
        if (bytes_match(bytes_of(dot), traffic_endings[i]))
            return false;
    }
    /* The dictionary of an earlier run must not pass for traffic. */
    if (dot && bytes_match(bytes_of(dot), ".dict"))
        return true;
    return strcmp(name, "-") != 0 && access(name, F_OK) != 0;
}

/* `pack` names its output first and `cp` last, and people will try both. */
static const char *take_output(struct text_list *operands) {
    if (operands->count < 2)
        return NULL;
    const char *first = operands->items[0];
    const char *last = operands->items[operands->count - 1];
    if (may_name_output(first) == may_name_output(last))
        return NULL;
    operands->count--;
    if (may_name_output(last))
        return last;
    operands->items++;
    return first;
}

static bool check_files(struct job *job, const char *output) {
    if (job->operands.count == 0 && isatty(STDIN_FILENO))
        return job_refuse(job, "expected a file to train on (see wspress brotli train --help)");
    if (!output)
        return !isatty(STDOUT_FILENO) ||
               job_refuse(job, "expected -o FILE, since a dictionary is not for a terminal");
    struct stat written;
    if (stat(output, &written) != 0)
        return true;
    for (size_t i = 0; i < job->operands.count; i++) {
        struct stat read;
        if (stat(job->operands.items[i], &read) == 0 && read.st_dev == written.st_dev &&
            read.st_ino == written.st_ino)
            return job_fail(job, output, "is one of the files to train on");
    }
    return true;
}

static bool read_files(struct job *job, struct train_input *input) {
    if (job->operands.count == 0)
        return train_input_read(input, job, "-");
    for (size_t i = 0; i < job->operands.count; i++) {
        if (!train_input_read(input, job, job->operands.items[i]))
            return false;
    }
    return true;
}

/* Training */

static bool check_count(struct job *job, const struct train_input *input) {
    uint64_t count = input->training->messages;
    const char *hint = "";
    if (input->other_side_messages > 0)
        hint = " (--from has left out the other side's)";
    else if (input->notes.length > 0)
        hint = " (a file is cut short)";
    return count >= TRAINING_MESSAGES_LEAST ||
           job_fail(job, NULL,
                    "too few messages to train on: found %s with content%s, and it takes %d",
                    amount_count(count).text, hint, TRAINING_MESSAGES_LEAST);
}

static bool check_gain(struct job *job, const struct trained *trained) {
    const struct figures *held_out = &trained->held_out;
    if (trained->dictionary.length == 0)
        return job_fail(job, NULL, "the messages are too short to gain from a dictionary");
    double saving = figures_saving(held_out, figures_merit(held_out).trial);
    enum packing packing = figures_packing(held_out);
    if (held_out->messages == 0 || saving >= WORTHWHILE_PERCENT)
        return true;
    if (packing)
        return job_fail(job, NULL,
                        "the messages are already compressed (%s): a dictionary would save %.1f%%, "
                        "so none is written",
                        packing_name(packing), saving);
    return job_fail(job, NULL,
                    "the messages are compressed, encrypted or very short: a dictionary would save "
                    "%.1f%%, so none is written",
                    saving);
}

static bool training_goes_on(void *context, double share) {
    struct job *job = context;
    if (progress_is_due(&job->progress))
        progress_show(&job->progress, "Training", share, "choosing what the messages share");
    return job_goes_on(job);
}

static bool train(struct job *job, const struct train_order *order, struct train_input *input,
                  struct trained *trained) {
    if (!read_files(job, input) || !check_count(job, input))
        return false;
    struct brotli_train_watcher watcher = {training_goes_on, job};
    if (training_finish(input->training, (unsigned)order->hold_out, &watcher, trained) ==
        BROTLI_TRAIN_NO_MEMORY)
        return job_lacks_memory(job);
    return job_goes_on(job) && check_gain(job, trained);
}

/* Results */

static bool train_into_file(struct job *job, const struct train_order *order, const char *output,
                            struct train_input *input, struct trained *trained) {
    struct new_file file = new_file_for_output(output, order->force);
    umask(S_IRWXG | S_IRWXO);
    if (!new_file_open(&file, job))
        return false;
    if (train(job, order, input, trained))
        new_file_write(&file, job, buffer_bytes(&trained->dictionary));
    return new_file_finish(&file, job);
}

static void report(struct job *job, const char *output, const struct train_input *input,
                   const struct trained *trained) {
    struct buffer text = {0};
    train_report(input, trained, output, &text);
    progress_erase(&job->progress);
    if (text.failed)
        job_lacks_memory(job);
    else
        print_output(buffer_bytes(output ? &text : &trained->dictionary), &job->error);
    if (!output && !job_has_failed(job))
        fwrite(text.data, 1, text.length, stderr);
    buffer_release(&text);
}

static void run(struct job *job, const void *given) {
    const struct train_order *order = given;
    const char *output = order->output ? order->output : take_output(&job->operands);
    if (!output && order->force) {
        job_refuse(job, "--force needs -o FILE, to say which file it may replace");
        return;
    }
    if (output && strcmp(output, "-") == 0)
        output = NULL;
    if (!check_files(job, output))
        return;
    struct training training = training_start(order->size);
    struct train_input input = {&training, order->format, .sender = order->from};
    struct trained trained = {0};
    if (output ? train_into_file(job, order, output, &input, &trained)
               : train(job, order, &input, &trained))
        report(job, output, &input, &trained);
    buffer_release(&trained.dictionary);
    buffer_release(&input.notes);
    training_release(&training);
}

const struct subcommand train_subcommand = {
    "train",
    "[FILE...]",
    .most_operands = SIZE_MAX,
    .summary = "Build a dictionary from traffic, and report its gain.",
    .description =
        "Builds a raw Shared Brotli dictionary from messages. It holds out the last ones,\n"
        "and reports their size with the dictionary and with the other codecs.\n"
        "\n"
        "A FILE is a JSONL recording, a HAR file, or one message a line: in base64 if\n"
        "its name ends in .b64. Give the oldest first. With none, or with -, it reads\n"
        "standard input. The name of a new file or a .dict file, before or after them,\n"
        "stands for --output.\n",
    .examples = "  wspress brotli train traffic.jsonl -o feed.dict\n"
                "  wspress brotli train --size 32k --from upstream session.har -o feed.dict\n"
                "  zcat messages.txt.gz | wspress brotli train -o feed.dict\n",
    .flags = flags,
    .order_size = sizeof(struct train_order),
    .run = run,
};
