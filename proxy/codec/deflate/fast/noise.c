#include "codec/deflate/fast/noise.h"

#include "codec/common/word.h"

enum {
    /* Fewer bytes say too little about 256 values. */
    SAMPLE_MIN = 128,
    SAMPLE_SHARE = 8,
    /* The sample is taken in runs, so that it has every field of an array of records. */
    RUN = 8,
    /* Pairs may be this much more common than in noise, divided by the sample's size. That is
     * three standard deviations, and about the saving that a header would use up. */
    TOLERANCE = 64,
};

/* Most messages are turned away here. */
static bool has_ascii_in_the_middle(struct bytes text) {
    const uint8_t *middle = text.data + text.length / 2;
    uint64_t bits = word_load(middle - RUN) | word_load(middle);
    return (bits & 0x8080808080808080U) == 0;
}

/* Counts the pairs of equal bytes. In noise, one pair in 256 is. */
bool looks_like_noise(struct bytes text) {
    if (text.length < SAMPLE_MIN || has_ascii_in_the_middle(text))
        return false;
    size_t runs = size_max(text.length / SAMPLE_SHARE, SAMPLE_MIN) / RUN;
    size_t spacing = text.length / runs;
    uint16_t seen[256] = {0};
    size_t pairs = 0;
    for (size_t run = 0; run < runs; run++)
        for (size_t i = 0; i < RUN; i++)
            pairs += seen[text.data[run * spacing + i]]++;
    size_t sampled = runs * RUN;
    return pairs <= sampled * (sampled + TOLERANCE) / 2 / 256;
}
