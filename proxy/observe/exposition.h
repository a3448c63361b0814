/* The metrics in Prometheus's text format. */
#pragma once

#include "base/buffer.h"
#include "observe/metrics.h"
#include "observe/page/census.h"

#include <time.h>

struct worker_readings {
    size_t connections;
    size_t compression_memory;
};

struct server_readings {
    const struct metrics *metrics;
    const struct worker_readings *workers;
    size_t worker_count;
    size_t max_connections;
    uint64_t dropped_records;
    struct page_source page;
};

struct reloads {
    uint64_t succeeded;
    uint64_t failed;
    bool last_failed;
};

/* The state of the process at one moment. */
struct readings {
    struct server_readings server;
    struct reloads reloads;
    uint64_t dropped_log_lines;
    time_t started_at;
    bool draining;
};

#define EXPOSITION_MEDIA_TYPE "text/plain; version=0.0.4; charset=utf-8"

void exposition_write(const struct readings *readings, struct buffer *out);
