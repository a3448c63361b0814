#include "commands/brotli/train_input.h"

#include "commands/amounts.h"
#include "commands/traffic/capture.h"
#include "commands/traffic/lines.h"
#include "config/spelling.h"

#include <inttypes.h>
#include <unistd.h>

/* The first chunk is what the format is told by. */
enum { CHUNK_SIZE = 1024 * 1024 };

struct source {
    struct train_input *input;
    struct job *job;
    const char *name;
    int fd;
    uint64_t size; /* 0 for a pipe */
    uint64_t bytes_read;
    struct buffer chunk;
    struct capture capture;
    struct lines lines;
};

/* Telling the format */

static bool has_ending(const char *name, const char *ending) {
    const char *dot = strrchr(name, '.');
    return dot && bytes_match(bytes_of(dot), ending);
}

/* So a recording is known for one even if its first line is damaged. */
static bool begins_with_record(struct bytes front) {
    struct bytes line = bytes_take_until(&front, '\n');
    return bytes_contain(line, "\"conn\"") && bytes_contain(line, "\"from\"") &&
           (bytes_contain(line, "\"client\"") || bytes_contain(line, "\"upstream\""));
}

/* Messages are often JSON with a "type" themselves, so being JSON proves nothing. A fault of the
 * whole file names a foreign format, which the reader of recordings explains best. */
static bool is_recording(const char *name, struct bytes front) {
    if (has_ending(name, ".har") || begins_with_record(front))
        return true;
    struct capture capture = {0};
    enum capture_event event;
    do
        event = capture_next(&capture, &front);
    while (event != CAPTURE_STARVED && event != CAPTURE_FAULT && event != CAPTURE_MESSAGE);
    bool found = capture.is_har || (event == CAPTURE_FAULT && capture.fault_line == 0) ||
                 (event == CAPTURE_MESSAGE && !has_ending(name, ".txt"));
    capture_release(&capture);
    return found;
}

static enum input_format format_of(const struct source *source) {
    if (source->input->format != INPUT_AUTO)
        return source->input->format;
    if (has_ending(source->name, ".b64"))
        return INPUT_BASE64;
    return is_recording(source->name, buffer_bytes(&source->chunk)) ? INPUT_RECORDING : INPUT_LINES;
}

/* Taking messages */

static bool fail_at(struct source *source, uint64_t line, const char *fault) {
    const char *place = arena_print(&source->job->arena, "%s:%" PRIu64, source->name, line);
    return job_fail(source->job, line > 0 && place ? place : source->name, "%s", fault);
}

/* Each file numbers its connections anew. */
static uint64_t connection_of(const struct source *source, const struct sample *sample) {
    return sample->connection + (source->input->files << 40);
}

static void take_message(struct source *source, struct sample sample) {
    sample.connection = connection_of(source, &sample);
    training_add(source->input->training, &sample);
}

static bool take_lines(struct source *source, struct bytes chunk, bool at_end) {
    struct lines *lines = &source->lines;
    while (lines_next(lines, &chunk, at_end))
        take_message(source, lines->sample);
    if (at_end)
        training_close(source->input->training, connection_of(source, &lines->sample));
    return !lines->fault || fail_at(source, lines->number, lines->fault);
}

static void take_event(struct source *source, enum capture_event event) {
    struct train_input *input = source->input;
    const struct sample *sample = &source->capture.sample;
    bool is_wanted =
        input->sender == SENDER_BOTH || sample->from_client == (input->sender == SENDER_CLIENT);
    if (event == CAPTURE_MESSAGE && is_wanted)
        take_message(source, *sample);
    else if (event == CAPTURE_MESSAGE)
        input->other_side_messages++;
    else if (event == CAPTURE_OPEN)
        training_open(input->training, connection_of(source, sample));
    else if (event == CAPTURE_CLOSE)
        training_close(input->training, connection_of(source, sample));
}

static bool take_records(struct source *source, struct bytes chunk, bool at_end) {
    struct capture *capture = &source->capture;
    for (enum capture_event event;
         !capture->fault && (event = capture_next(capture, &chunk)) != CAPTURE_STARVED;)
        take_event(source, event);
    uint64_t cut_line = at_end && !capture->fault ? capture_finish(capture, true) : 0;
    if (cut_line > 0) {
        append_escaped(&source->input->notes, bytes_of(source->name));
        buffer_print(&source->input->notes,
                     " is cut short on line %" PRIu64 ", and was read up to there.\n", cut_line);
    }
    return !capture->fault || fail_at(source, capture->fault_line, capture->fault);
}

/* Reading */

static void show_progress(const struct source *source) {
    const struct training *training = source->input->training;
    double share = source->size ? (double)source->bytes_read / (double)source->size : -1;
    if (progress_is_due(&source->job->progress))
        progress_show(&source->job->progress, "Reading", share, "%s, %s",
                      amount_of(training->messages, "message").text,
                      amount_size(training->content_bytes).text);
}

/* Only the file's last chunk is not full. */
static bool read_chunk(struct source *source) {
    show_progress(source);
    buffer_clear(&source->chunk);
    bool whole = job_read_up_to(source->job, source->fd, source->name, CHUNK_SIZE, &source->chunk);
    source->bytes_read += source->chunk.length;
    return whole;
}

static bool read_source(struct source *source) {
    if (!read_chunk(source))
        return false;
    enum input_format format = format_of(source);
    bool is_lines = format != INPUT_RECORDING;
    source->lines.is_base64 = format == INPUT_BASE64;
    source->input->has_lines |= is_lines;
    source->input->has_recording |= !is_lines;
    for (;;) {
        bool at_end = source->chunk.length < CHUNK_SIZE;
        if (!(is_lines ? take_lines : take_records)(source, buffer_bytes(&source->chunk), at_end))
            return false;
        if (at_end || !read_chunk(source))
            return at_end;
    }
}

bool train_input_read(struct train_input *input, struct job *job, const char *path) {
    bool is_input = strcmp(path, "-") == 0;
    struct source source = {input, job, .name = is_input ? "standard input" : path};
    source.fd = is_input ? STDIN_FILENO : job_open(job, path);
    if (source.fd < 0)
        return false;
    source.size = job_size_of(source.fd);
    bool whole = read_source(&source);
    input->files++;
    if (!is_input)
        close(source.fd);
    buffer_release(&source.chunk);
    capture_release(&source.capture);
    lines_release(&source.lines);
    return whole;
}
