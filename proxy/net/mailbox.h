/* Lets other threads run a function on an event loop's thread, in the order they asked. */
#pragma once

#include <event2/event.h>
#include <stdbool.h>

struct mailbox;

/* NULL without resources. Only the loop's thread may free it while the loop runs. */
struct mailbox *mailbox_new(struct event_base *base);
/* First runs whatever is still waiting. NULL is ignored. */
void mailbox_free(struct mailbox *mailbox);

/* The first member of whatever is posted, which must last until `run` is called. */
struct letter {
    void (*run)(struct letter *letter);
    struct letter *next;
};

void mailbox_post(struct mailbox *mailbox, struct letter *letter);

/* Returns once `function` has run. Not for the loop's own thread. */
void mailbox_call(struct mailbox *mailbox, void (*function)(void *), void *argument);
