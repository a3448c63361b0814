/* A pipe with all that a relay and its worker give it. */
#pragma once

#include "pipe/pipe.h"
#include "support/cut.h"
#include "support/frames.h"
#include "support/unit.h"

#define USUAL_TUNING \
    ((struct pipe_tuning){.check_utf8 = true, .max_message = 64 << 20, .max_buffer = 1 << 20})

struct rig {
    struct pool *pool;
    struct pipe_shared *shared;
    struct pipe_tuning tuning;
    struct pipe_plan plan;
    struct pipe pipe;
    struct buffer in;  /* what the source sends */
    struct buffer out; /* what the pipe has made of it */
    size_t largest_turn;
    struct hearing heard;
    struct link_dictionary *dictionary; /* NULL until rig_dictionary */
};

/* For cmocka: a rig as the test's state. The teardown checks that the pool got all back. */
int rig_setup(void **state);
int rig_teardown(void **state);
#define RIG_TEST(name) cmocka_unit_test_setup_teardown(name, rig_setup, rig_teardown)

/* A dictionary that lasts as long as the rig. */
const struct link_dictionary *rig_dictionary(struct rig *rig);

/* Starts a new pipe under `plan` and `tuning`, and empties `out`. */
void rig_restart(struct rig *rig);

/* Adds a frame to `in`, masked as `plan` asks. */
void rig_put(struct rig *rig, uint8_t first_byte, struct bytes payload);

/* Feeds `part` for as many turns as it takes, each from a block that is freed after it. */
enum failure rig_feed(struct rig *rig, struct bytes part);

/* Fills `heard` from `out`, and returns the transcript. */
struct bytes rig_hear(struct rig *rig);

/* Restarts, feeds `in` up to its end or its fault, and hears the result. */
enum failure rig_run(struct rig *rig, struct cut cut);

/* Checks that `in` has this result however it is cut. */
void rig_expect(struct rig *rig, enum failure failure, struct bytes transcript);
