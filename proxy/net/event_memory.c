#include "net/event_memory.h"

#include <event2/event.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

/* Long enough for the workers to end some connections, short enough to obey a signal after it. */
enum { RETRIES = 200, RETRY_MILLISECONDS = 10 };

static void *resize(void *old, size_t size) {
    void *block = realloc(old, size);
    for (int i = 0; !block && size > 0 && i < RETRIES && gettid() == getpid(); i++) {
        poll(NULL, 0, RETRY_MILLISECONDS);
        block = realloc(old, size);
    }
    return block;
}

static void *take(size_t size) {
    return resize(NULL, size);
}

void event_memory_install(void) {
    event_set_mem_functions(take, resize, free);
}
