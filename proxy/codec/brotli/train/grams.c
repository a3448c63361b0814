#include "codec/brotli/train/grams.h"

#include <stdlib.h>

enum {
    TABLE_BITS_LEAST = 8,
    TABLE_BITS_MOST = 22,
    /* Traffic drifts, so a message weighs the square of its place in time, from 1 to this, and
     * this much more. */
    PERIODS = 16,
};

static const struct scale {
    uint8_t length;
    uint8_t sparseness; /* one in so many is looked at, chosen by its hash; a power of two */
    uint8_t weight;     /* makes up for that, less since a longer gram spares less */
} scales[] = {{8, 1, 1}, {32, 4, 2}, {128, 16, 4}};

struct brotli_gram {
    uint32_t visit;
    uint32_t weight; /* of the messages that hold it */
};

static const uint64_t MULTIPLIER = 0x9e3779b97f4a7c15;

/* Goes through the grams of one length in a text. */
struct walk {
    struct brotli_grams *grams;
    struct scale scale;
    struct bytes text;
    size_t end;
    uint64_t hash;
    uint64_t leaving; /* what the byte that leaves the hash has been multiplied by */
};

static struct walk walk_start(struct brotli_grams *grams, struct scale scale, struct bytes text) {
    struct walk walk = {grams, scale, text, .leaving = MULTIPLIER};
    for (size_t i = 0; i < scale.length; i++)
        walk.leaving *= MULTIPLIER;
    return walk;
}

/* The next gram that this visit has not met yet, or NULL. */
static inline struct brotli_gram *walk_next(struct walk *walk) {
    struct brotli_grams *grams = walk->grams;
    size_t length = walk->scale.length;
    while (walk->end < walk->text.length) {
        walk->hash = (walk->hash + walk->text.data[walk->end++] + 1) * MULTIPLIER;
        if (walk->end > length)
            walk->hash -= (walk->text.data[walk->end - length - 1] + 1U) * walk->leaving;
        if (walk->end < length || (walk->hash >> 32 & (walk->scale.sparseness - 1U)) != 0)
            continue;
        struct brotli_gram *gram = &grams->table[walk->hash >> (64 - grams->bits)];
        if (gram->visit != grams->visit) {
            gram->visit = grams->visit;
            return gram;
        }
    }
    return NULL;
}

bool brotli_grams_open(struct brotli_grams *grams, size_t bytes) {
    *grams = (struct brotli_grams){.bits = TABLE_BITS_LEAST};
    while (grams->bits < TABLE_BITS_MOST && (size_t)1 << grams->bits < bytes)
        grams->bits++;
    grams->table = calloc((size_t)1 << grams->bits, sizeof *grams->table);
    return grams->table != NULL;
}

void brotli_grams_close(struct brotli_grams *grams) {
    free(grams->table);
}

void brotli_grams_count(struct brotli_grams *grams, struct bytes message, size_t index,
                        size_t count) {
    uint32_t period = (uint32_t)(1 + (uint64_t)index * PERIODS / count);
    grams->visit++;
    for (size_t i = 0; i < COUNT_OF(scales); i++) {
        struct walk walk = walk_start(grams, scales[i], message);
        for (struct brotli_gram *gram; (gram = walk_next(&walk));)
            gram->weight += PERIODS + period * period;
    }
}

uint64_t brotli_grams_worth(struct brotli_grams *grams, struct bytes text) {
    uint64_t worth = 0;
    grams->visit++;
    for (size_t i = 0; i < COUNT_OF(scales); i++) {
        struct walk walk = walk_start(grams, scales[i], text);
        for (const struct brotli_gram *gram; (gram = walk_next(&walk));)
            worth += (uint64_t)gram->weight * scales[i].weight;
    }
    return worth;
}

void brotli_grams_cover(struct brotli_grams *grams, struct bytes text) {
    grams->visit++;
    for (size_t i = 0; i < COUNT_OF(scales); i++) {
        struct walk walk = walk_start(grams, scales[i], text);
        for (struct brotli_gram *gram; (gram = walk_next(&walk));)
            gram->weight = 0;
    }
}
