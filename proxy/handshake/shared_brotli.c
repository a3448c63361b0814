#include "handshake/shared_brotli.h"

#include "codec/brotli/wire/link_dictionary.h"

#define DICTIONARY "dictionary"
#define NO_TAKEOVER "no_context_takeover"
#define MAX_BITS "max_window_bits"

static const struct link_dictionary *find_dictionary(const struct policy *policy,
                                                     struct bytes name) {
    if (name.length >= 2 && name.data[0] == '"' && name.data[name.length - 1] == '"')
        name = (struct bytes){name.data + 1, name.length - 2};
    for (size_t i = 0; policy->dictionaries && i < policy->dictionaries->count; i++) {
        if (bytes_match(name, policy->dictionaries->items[i]->name))
            return policy->dictionaries->items[i];
    }
    return NULL;
}

/* A member of `terms` is zero, or true, until its parameter has come. */
static bool read_parameter(const struct policy *policy, const struct parameter *parameter,
                           struct codec_terms *terms) {
    if (bytes_match(parameter->name, DICTIONARY) && !terms->dictionary) {
        terms->dictionary = find_dictionary(policy, parameter->value);
        return terms->dictionary != NULL;
    }
    if (bytes_match(parameter->name, NO_TAKEOVER) && terms->takeover) {
        terms->takeover = false;
        return !parameter->has_value;
    }
    if (bytes_match(parameter->name, MAX_BITS) && terms->window_bits == 0) {
        int bits = parameter_number(parameter);
        terms->window_bits = (uint8_t)bits;
        return bits >= SHARED_BROTLI_BITS_MIN && bits <= SHARED_BROTLI_BITS_MAX;
    }
    return false;
}

/* Fails on a parameter that is unknown, repeated or out of range, and without the dictionary. */
static bool read_terms(const struct policy *policy, struct extension extension,
                       struct codec_terms *terms) {
    *terms = (struct codec_terms){CODEC_SHARED_BROTLI, .takeover = true};
    for (struct parameter parameter; extension_next_parameter(&extension, &parameter);) {
        if (!read_parameter(policy, &parameter, terms))
            return false;
    }
    if (terms->window_bits == 0)
        terms->window_bits = SHARED_BROTLI_BITS_USUAL;
    return terms->dictionary != NULL;
}

static void write_terms(struct codec_terms terms, struct buffer *list) {
    list_append(list, BYTES(SHARED_BROTLI));
    buffer_print(list, "; " DICTIONARY "=%s", terms.dictionary->name);
    if (!terms.takeover)
        buffer_append(list, BYTES("; " NO_TAKEOVER));
    if (terms.window_bits != SHARED_BROTLI_BITS_USUAL)
        buffer_print(list, "; " MAX_BITS "=%d", terms.window_bits);
}

static uint8_t own_bits(const struct policy *policy) {
    if (policy->shared_window_bits != 0)
        return (uint8_t)policy->shared_window_bits;
    if (policy->window_bits == WINDOW_BITS_MAX)
        return SHARED_BROTLI_BITS_USUAL;
    return (uint8_t)size_max((size_t)policy->window_bits, SHARED_BROTLI_BITS_MIN);
}

bool shared_brotli_accept(const struct policy *policy, struct extension offer,
                          struct agreement *agreement, struct buffer *answer) {
    struct codec_terms terms;
    if (!read_terms(policy, offer, &terms))
        return false;
    terms.window_bits = (uint8_t)size_min(terms.window_bits, own_bits(policy));
    terms.takeover &= policy->context_takeover;
    write_terms(terms, answer);
    agreement->send = agreement->receive = terms;
    return true;
}

void shared_brotli_offer(const struct policy *policy, struct buffer *list) {
    for (size_t i = 0; policy->dictionaries && i < policy->dictionaries->count; i++)
        write_terms((struct codec_terms){CODEC_SHARED_BROTLI, own_bits(policy),
                                         policy->context_takeover, policy->dictionaries->items[i]},
                    list);
}

bool shared_brotli_confirm(const struct policy *policy, struct extension answer,
                           struct agreement *agreement) {
    struct codec_terms terms;
    if (!read_terms(policy, answer, &terms) || terms.window_bits > own_bits(policy) ||
        (terms.takeover && !policy->context_takeover))
        return false;
    agreement->send = agreement->receive = terms;
    return true;
}

struct codec_terms shared_brotli_overhear(const struct policy *policy, struct extension answer) {
    struct codec_terms terms;
    return read_terms(policy, answer, &terms) ? terms
                                              : (struct codec_terms){.kind = CODEC_SHARED_BROTLI};
}
