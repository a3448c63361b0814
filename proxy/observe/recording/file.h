/* One file of a recording: how it gets its name, and how it stays whole when a write fails. */
#pragma once

#include "observe/recording/shared.h"

struct record_file {
    struct recorder_shared *shared;
    struct buffer name; /* ends with a zero byte */
    unsigned number;    /* in the name; 0 if it has none */
    int fd;
    bool is_stream; /* standard output, a FIFO or a device: not ours, and never rotated */
    bool may_block;
    uint64_t length;       /* without the ending */
    struct buffer ending;  /* what makes the file complete as it stands */
    uint64_t kept_waiting; /* milliseconds for which its reader has held up a departure */
    bool closing;
};

/* Opens `path` if it is "-", a FIFO or a device. Otherwise creates the first free name from
 * `number` on, of x.har, x.1.har, x.2.har and so on. Returns false with a line in `error`. */
bool record_file_open(struct record_file *file, struct recorder_shared *shared, const char *path,
                      unsigned number, struct buffer *error);

/* Appends all of `data`, or else none and returns false with the cause in errno. `ending` follows
 * it until the next write replaces it; a stream gets only the last, as it is closed.
 * It waits for a stream's reader, but not for long once a departure is due. */
bool record_file_write(struct record_file *file, struct bytes data, struct bytes ending);

/* Cuts a file that is no stream back to an earlier length. */
bool record_file_rewind(struct record_file *file, uint64_t length);

void record_file_close(struct record_file *file);
/* Closes a file that was never used, and removes it if it was created. */
void record_file_discard(struct record_file *file);
