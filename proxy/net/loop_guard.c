#include "net/loop_guard.h"

#include <search.h>
#include <stdlib.h>

/* Compared as bytes, so it has no padding and its texts are filled up with zeros. */
struct outbound {
    const void *route;
    char source[(IP_TEXT_SIZE + 7) / 8 * 8];
    char destination[(IP_TEXT_SIZE + 7) / 8 * 8];
};

static struct outbound key_of(const struct endpoints *endpoints, const void *route) {
    struct outbound key = {.route = route};
    ip_address_text(&endpoints->source, key.source);
    ip_address_text(&endpoints->destination, key.destination);
    return key;
}

static int compare(const void *a, const void *b) {
    return memcmp(a, b, sizeof(struct outbound));
}

struct outbound *loop_guard_add(struct loop_guard *guard, const struct endpoints *endpoints,
                                const void *route) {
    struct outbound *outbound = malloc(sizeof *outbound);
    if (!outbound)
        return NULL;
    *outbound = key_of(endpoints, route);
    pthread_mutex_lock(&guard->lock);
    struct outbound **node = tsearch(outbound, &guard->tree, compare);
    bool added = node && *node == outbound;
    guard->count += added;
    pthread_mutex_unlock(&guard->lock);
    if (added)
        return outbound;
    free(outbound);
    return NULL;
}

void loop_guard_remove(struct loop_guard *guard, struct outbound *outbound) {
    if (!outbound)
        return;
    pthread_mutex_lock(&guard->lock);
    tdelete(outbound, &guard->tree, compare);
    guard->count--;
    pthread_mutex_unlock(&guard->lock);
    free(outbound);
}

bool loop_guard_knows(struct loop_guard *guard, const struct endpoints *endpoints,
                      const void *route) {
    struct outbound key = key_of(endpoints, route);
    pthread_mutex_lock(&guard->lock);
    bool known = tfind(&key, &guard->tree, compare) != NULL;
    pthread_mutex_unlock(&guard->lock);
    return known;
}
