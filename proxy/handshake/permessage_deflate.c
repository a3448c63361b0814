#include "handshake/permessage_deflate.h"

enum role { SERVER, CLIENT, ROLE_COUNT };
enum { BITS_ABSENT = 0, BITS_WITHOUT_VALUE = 1 };

static const struct {
    const char *no_takeover;
    const char *bits;
} names[ROLE_COUNT] = {
    [SERVER] = {"server_no_context_takeover", "server_max_window_bits"},
    [CLIENT] = {"client_no_context_takeover", "client_max_window_bits"},
};

/* The two parameters that bind one sender. */
struct limits {
    bool no_takeover;
    int bits;
};

static bool read_parameter(const struct parameter *parameter, struct limits limits[ROLE_COUNT]) {
    for (enum role role = SERVER; role < ROLE_COUNT; role++) {
        struct limits *these = &limits[role];
        if (bytes_match(parameter->name, names[role].no_takeover) && !these->no_takeover) {
            these->no_takeover = true;
            return !parameter->has_value;
        }
        if (bytes_match(parameter->name, names[role].bits) && these->bits == BITS_ABSENT) {
            these->bits = parameter->has_value ? parameter_number(parameter) : BITS_WITHOUT_VALUE;
            if (!parameter->has_value)
                return role == CLIENT;
            return these->bits >= WINDOW_BITS_MIN && these->bits <= WINDOW_BITS_MAX;
        }
    }
    return false;
}

/* Fails on a parameter that is unknown, repeated or out of range. */
static bool read_limits(struct extension extension, struct limits limits[ROLE_COUNT]) {
    limits[SERVER] = limits[CLIENT] = (struct limits){0};
    for (struct parameter parameter; extension_next_parameter(&extension, &parameter);) {
        if (!read_parameter(&parameter, limits))
            return false;
    }
    return true;
}

static void write_limits(const struct limits limits[ROLE_COUNT], struct buffer *list) {
    list_append(list, BYTES(PERMESSAGE_DEFLATE));
    for (enum role role = SERVER; role < ROLE_COUNT; role++) {
        if (limits[role].no_takeover)
            buffer_print(list, "; %s", names[role].no_takeover);
    }
    for (enum role role = SERVER; role < ROLE_COUNT; role++) {
        if (limits[role].bits >= WINDOW_BITS_MIN)
            buffer_print(list, "; %s=%d", names[role].bits, limits[role].bits);
    }
}

static int bits_in_force(struct limits limits) {
    return limits.bits >= WINDOW_BITS_MIN ? limits.bits : WINDOW_BITS_MAX;
}

/* Adds the operator's limits. One that changes nothing is left unsaid, since peers fail on
 * parameters that they did not bring up. */
static struct limits tighten(struct limits limits, const struct policy *policy) {
    limits.no_takeover |= !policy->context_takeover;
    if (policy->window_bits < bits_in_force(limits))
        limits.bits = policy->window_bits;
    return limits;
}

static struct codec_terms terms_of(struct limits limits) {
    return (struct codec_terms){CODEC_DEFLATE, (uint8_t)bits_in_force(limits),
                                .takeover = !limits.no_takeover};
}

bool permessage_deflate_accept(const struct policy *policy, struct extension offer,
                               struct agreement *agreement, struct buffer *answer) {
    struct limits limits[ROLE_COUNT];
    if (!read_limits(offer, limits))
        return false;
    bool may_limit_client_window = limits[CLIENT].bits != BITS_ABSENT;
    limits[SERVER] = tighten(limits[SERVER], policy);
    limits[CLIENT] = tighten(limits[CLIENT], policy);
    if (!may_limit_client_window)
        limits[CLIENT].bits = BITS_ABSENT;
    write_limits(limits, answer);
    agreement->send = terms_of(limits[SERVER]);
    agreement->receive = terms_of(limits[CLIENT]);
    return true;
}

void permessage_deflate_offer(const struct policy *policy, struct buffer *list) {
    struct limits wanted = tighten((struct limits){0}, policy);
    write_limits((struct limits[ROLE_COUNT]){wanted, wanted}, list);
}

bool permessage_deflate_confirm(const struct policy *policy, struct extension answer,
                                struct agreement *agreement) {
    /* Any answer that can be honoured is: one with client_max_window_bits unasked or without a
     * value, and one that leaves out what was asked of the server. */
    struct limits limits[ROLE_COUNT];
    if (!read_limits(answer, limits))
        return false;
    agreement->send = terms_of(tighten(limits[CLIENT], policy));
    agreement->receive = terms_of(limits[SERVER]);
    return true;
}
