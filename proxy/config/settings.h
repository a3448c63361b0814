/* The value of every option. config/options.c defines each one's name, default and meaning.
 * Sizes are in bytes. Times are in milliseconds, and 0 is "off". */
#pragma once

#include "config/address.h"
#include "handshake/policy.h"
#include "pipe/tuning.h"

enum host_choice { HOST_AUTO, HOST_CLIENT, HOST_UPSTREAM, HOST_LITERAL };

struct host_setting {
    enum host_choice choice;
    const char *literal;
};

struct settings {
    /* For the whole process. */
    int workers; /* 0 for the usable CPUs */
    struct place resolver;

    /* For a listener. */
    struct place listen;
    uint64_t max_head;
    uint64_t handshake_timeout;

    /* For a route. */
    struct upstream upstream;
    struct host_setting host;
    struct policy policy;
    struct pipe_tuning tuning;
    uint64_t idle_release;
    uint64_t connect_timeout;
    uint64_t idle_timeout;
    uint64_t close_timeout;
};
