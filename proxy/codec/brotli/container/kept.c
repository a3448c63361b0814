#include "codec/brotli/container/state.h"

#include <stdlib.h>

struct kept {
    struct kept *next;
    struct kept **slot; /* in the table of chunks */
    uint64_t round;     /* that used it last */
    struct buffer content;
};

static struct kept **slot_of(struct container *container, struct target target) {
    return &container->chunks[target.first].kept[target.last > target.first];
}

void kept_start_round(struct container *container) {
    container->round++;
}

const struct buffer *kept_find(struct container *container, struct target target) {
    struct kept *kept = *slot_of(container, target);
    if (!kept)
        return NULL;
    kept->round = container->round;
    return &kept->content;
}

static void drop_unused(struct container *container) {
    for (struct kept **link = &container->kept; *link;) {
        struct kept *kept = *link;
        if (kept->round == container->round) {
            link = &kept->next;
            continue;
        }
        *link = kept->next;
        *kept->slot = NULL;
        container->memory -= kept->content.length + KEPT_OVERHEAD;
        buffer_release(&kept->content);
        free(kept);
    }
    container->swept_round = container->round;
}

/* The other half is for the decoder. */
void kept_make_room(struct container *container, uint64_t size) {
    if (container->swept_round != container->round &&
        add_or_most(container->memory, size) > container->options.most_memory / 2)
        drop_unused(container);
}

bool kept_add(struct container *container, struct target target, struct buffer content) {
    struct kept *kept = malloc(sizeof *kept);
    if (!kept)
        return container_lacks_memory(container);
    *kept = (struct kept){container->kept, slot_of(container, target), container->round, content};
    container->kept = *kept->slot = kept;
    return true;
}

void kept_release(struct container *container) {
    kept_start_round(container);
    drop_unused(container);
}
