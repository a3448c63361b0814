/* Takes the messages from a file, or from standard input. */
#include "commands/probe/inquiry.h"
#include "commands/traffic/capture.h"
#include "commands/traffic/lines.h"
#include "handshake/permessage_brotli.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

enum { CHUNK_SIZE = 64 * 1024 };

struct recording {
    const struct inquiry *inquiry;
    struct capture capture;
    struct lines lines; /* in its place, for one message a line */
    int fd;
    uint64_t size; /* 0 for a pipe */
    uint64_t bytes_read;
    bool has_record; /* a whole one */
};

static enum ending take_records(struct recording *recording, struct bytes chunk) {
    const struct inquiry *inquiry = recording->inquiry;
    const struct sample *sample = &recording->capture.sample;
    while (!inquiry_has_enough(inquiry)) {
        switch (capture_next(&recording->capture, &chunk)) {
        case CAPTURE_STARVED:
            return ENDING_NOT_YET;
        case CAPTURE_FAULT:
            return ENDING_FAULT;
        case CAPTURE_MESSAGE:
            inquiry_add(inquiry, sample);
            break;
        case CAPTURE_OPEN:
            inquiry_open(inquiry, sample->connection);
            break;
        case CAPTURE_CLOSE:
            inquiry_close(inquiry, sample->connection);
            break;
        case CAPTURE_GAP:
            inquiry->findings->gaps++;
            break;
        }
        recording->has_record = true;
    }
    return ENDING_COUNT;
}

/* An empty chunk is the end of the file. */
static enum ending take_lines(struct recording *recording, struct bytes chunk) {
    const struct inquiry *inquiry = recording->inquiry;
    struct lines *lines = &recording->lines;
    bool at_end = chunk.length == 0;
    while (lines_next(lines, &chunk, at_end)) {
        inquiry_add(inquiry, &lines->sample);
        if (inquiry_has_enough(inquiry))
            return ENDING_COUNT;
    }
    if (!lines->fault)
        return at_end ? ENDING_FILE : ENDING_NOT_YET;
    inquiry->findings->fault_line = lines->number;
    buffer_append_text(inquiry->fault, lines->fault);
    return ENDING_FAULT;
}

static enum ending read_chunk(struct recording *recording) {
    uint8_t chunk[CHUNK_SIZE];
    ssize_t length = read(recording->fd, chunk, sizeof chunk);
    if (length < 0 && (errno == EAGAIN || errno == EINTR))
        return ENDING_NOT_YET;
    if (length < 0) {
        buffer_append_text(recording->inquiry->fault, strerror(errno));
        return ENDING_FAULT;
    }
    recording->bytes_read += (size_t)length;
    struct bytes fresh = {chunk, (size_t)length};
    if (recording->inquiry->order->format != FILE_RECORDING)
        return take_lines(recording, fresh);
    return length > 0 ? take_records(recording, fresh) : ENDING_FILE;
}

static enum ending take_turn(struct recording *recording) {
    const struct inquiry *inquiry = recording->inquiry;
    double share = recording->size ? (double)recording->bytes_read / (double)recording->size : -1;
    inquiry_show_progress(inquiry, "Reading", share);
    if (inquiry->order->time && progress_elapsed(inquiry->progress) >= inquiry->order->time)
        return ENDING_TIME;
    struct pollfd waits[] = {{inquiry->stop_signals, POLLIN, 0}, {recording->fd, POLLIN, 0}};
    poll(waits, COUNT_OF(waits), PROGRESS_TICK);
    if (waits[0].revents)
        return ENDING_SIGNAL;
    return waits[1].revents ? read_chunk(recording) : ENDING_NOT_YET;
}

static void note_server(const struct inquiry *inquiry, const struct servers *servers) {
    struct findings *findings = inquiry->findings;
    findings->servers_differ = servers->differ;
    if (!servers->any || servers->differ)
        return;
    findings->extensions = inquiry_keep(inquiry, buffer_bytes(&servers->extensions));
    if (bytes_contain(buffer_bytes(&servers->extensions), PERMESSAGE_BROTLI))
        findings->brotli = BROTLI_ANSWER_ACCEPTS;
    struct buffer why = {0};
    if (!order_parse_url(&inquiry->order->arena, buffer_bytes(&servers->url), &findings->server,
                         &why))
        findings->server = (struct upstream){0};
    buffer_release(&why);
}

static void finish_records(struct recording *recording) {
    const struct inquiry *inquiry = recording->inquiry;
    struct findings *findings = inquiry->findings;
    struct capture *capture = &recording->capture;
    findings->cut_line = capture_finish(capture, findings->ending == ENDING_FILE);
    findings->source = capture->is_har ? SOURCE_HAR : SOURCE_JSONL;
    note_server(inquiry, &capture->servers);
    findings->fault_line = capture->fault_line;
    if (capture->fault) {
        buffer_append_text(inquiry->fault, capture->fault);
        if (capture->fault_line == 1 && !capture->is_har && !recording->has_record)
            buffer_append_text(inquiry->fault, " (for one message a line, give --format lines)");
    } else if (findings->cut_line > 0 && !recording->has_record) {
        findings->fault_line = findings->cut_line;
        buffer_append_text(inquiry->fault, "the file breaks off before its first whole record");
    }
}

static void read_all(struct recording *recording) {
    const struct inquiry *inquiry = recording->inquiry;
    struct findings *findings = inquiry->findings;
    recording->lines.is_base64 = inquiry->order->format == FILE_BASE64;
    while (findings->ending == ENDING_NOT_YET)
        findings->ending = take_turn(recording);
    findings->milliseconds = progress_elapsed(inquiry->progress);
    if (inquiry->order->format == FILE_RECORDING)
        finish_records(recording);
    else
        findings->source = SOURCE_LINES;
}

void read_recording(const struct inquiry *inquiry) {
    const char *path = inquiry->order->file;
    bool is_input = strcmp(path, "-") == 0;
    inquiry->findings->name = is_input ? "standard input" : path;
    inquiry->findings->source = SOURCE_JSONL;
    /* Opening a named pipe would otherwise wait for its writer, deaf to Ctrl-C. */
    int fd = is_input ? STDIN_FILENO : open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    struct stat status;
    if (fd >= 0 && fstat(fd, &status) == 0) {
        struct recording recording = {inquiry, .fd = fd};
        recording.size = S_ISREG(status.st_mode) ? (uint64_t)status.st_size : 0;
        read_all(&recording);
        capture_release(&recording.capture);
        lines_release(&recording.lines);
    } else {
        buffer_append_text(inquiry->fault, strerror(errno));
    }
    if (fd >= 0 && !is_input)
        close(fd);
}
