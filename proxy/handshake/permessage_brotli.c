/* Autobahn finishes its stream with every message, but starts a new one only in a direction that
 * has no_context_takeover. So nothing but that works past the first message. */
#include "handshake/permessage_brotli.h"

#define SERVER_RESETS "server_no_context_takeover"
#define CLIENT_RESETS "client_no_context_takeover"

static const struct codec_terms terms = {CODEC_BROTLI, PLAIN_BROTLI_BITS, .takeover = false};

struct resets {
    bool server;
    bool client;
};

/* Fails on a parameter that is unknown, repeated or has a value. */
static bool read_resets(struct extension extension, struct resets *resets) {
    *resets = (struct resets){0};
    for (struct parameter parameter; extension_next_parameter(&extension, &parameter);) {
        bool of_server = bytes_match(parameter.name, SERVER_RESETS);
        bool *seen = of_server ? &resets->server : &resets->client;
        if (*seen || parameter.has_value ||
            !(of_server || bytes_match(parameter.name, CLIENT_RESETS)))
            return false;
        *seen = true;
    }
    return true;
}

void permessage_brotli_offer(const struct policy *policy, struct buffer *list) {
    (void)policy;
    list_append(list, BYTES(PERMESSAGE_BROTLI "; " SERVER_RESETS "; " CLIENT_RESETS));
}

bool permessage_brotli_accept(const struct policy *policy, struct extension offer,
                              struct agreement *agreement, struct buffer *answer) {
    struct resets resets;
    if (!read_resets(offer, &resets))
        return false;
    /* Autobahn's client obeys both, whether it offered them or not. */
    permessage_brotli_offer(policy, answer);
    agreement->send = agreement->receive = terms;
    return true;
}

bool permessage_brotli_confirm(const struct policy *policy, struct extension answer,
                               struct agreement *agreement) {
    (void)policy;
    struct resets resets;
    if (!read_resets(answer, &resets))
        return false;
    agreement->receive = terms;
    /* A server that keeps its decoder would fail on our second stream. Plain always works. */
    agreement->send = resets.client ? terms : (struct codec_terms){.kind = CODEC_NONE};
    return true;
}
