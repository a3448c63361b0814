#include "net/headcount.h"

#include <search.h>
#include <stdlib.h>

struct party {
    char address[IP_TEXT_SIZE];
    size_t connections;
};

static int compare(const void *a, const void *b) {
    return strcmp(((const struct party *)a)->address, ((const struct party *)b)->address);
}

enum failure headcount_join(struct headcount *headcount, const union ip_address *address,
                            size_t limit, struct party **party) {
    struct party *fresh = calloc(1, sizeof *fresh);
    if (!fresh)
        return FAILURE_NO_MEMORY;
    ip_address_host(address, fresh->address);

    pthread_mutex_lock(&headcount->lock);
    struct party **node = tsearch(fresh, &headcount->tree, compare);
    struct party *found = node ? *node : NULL;
    bool has_room = found && found->connections < limit;
    if (has_room)
        found->connections++;
    pthread_mutex_unlock(&headcount->lock);

    if (found != fresh)
        free(fresh);
    if (!has_room)
        return found ? FAILURE_ADDRESS_LIMIT : FAILURE_NO_MEMORY;
    *party = found;
    return FAILURE_NONE;
}

void headcount_leave(struct headcount *headcount, struct party *party) {
    if (!party)
        return;
    pthread_mutex_lock(&headcount->lock);
    bool was_last = --party->connections == 0;
    if (was_last)
        tdelete(party, &headcount->tree, compare);
    pthread_mutex_unlock(&headcount->lock);
    if (was_last)
        free(party);
}
