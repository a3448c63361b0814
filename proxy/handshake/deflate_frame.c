#include "handshake/deflate_frame.h"

/* An unknown parameter is ignored in an offer, and fatal in an answer (section 4.1). */
enum unknown_parameters { UNKNOWN_IGNORED, UNKNOWN_FATAL };

static bool agree(const struct policy *policy, struct extension theirs,
                  enum unknown_parameters unknown, struct agreement *agreement) {
    struct codec_terms ours = {CODEC_DEFLATE_FRAME, (uint8_t)policy->window_bits,
                               .takeover = policy->context_takeover};
    struct codec_terms send = ours;
    for (struct parameter parameter; extension_next_parameter(&theirs, &parameter);) {
        if (bytes_match(parameter.name, "max_window_bits")) {
            int bits = parameter_number(&parameter);
            if (bits < WINDOW_BITS_MIN || bits > WINDOW_BITS_MAX)
                return false;
            send.window_bits = (uint8_t)size_min(send.window_bits, (size_t)bits);
        } else if (bytes_match(parameter.name, "no_context_takeover")) {
            if (parameter.has_value)
                return false;
            send.takeover = false;
        } else if (unknown == UNKNOWN_FATAL) {
            return false;
        }
    }
    agreement->send = send;
    agreement->receive = ours;
    return true;
}

static void write_own_limits(const struct policy *policy, struct bytes name, struct buffer *list) {
    list_append(list, name);
    if (policy->window_bits < WINDOW_BITS_MAX)
        buffer_print(list, "; max_window_bits=%d", policy->window_bits);
    if (!policy->context_takeover)
        buffer_append(list, BYTES("; no_context_takeover"));
}

bool deflate_frame_accept(const struct policy *policy, struct extension offer,
                          struct agreement *agreement, struct buffer *answer) {
    if (!agree(policy, offer, UNKNOWN_IGNORED, agreement))
        return false;
    write_own_limits(policy, offer.name, answer);
    return true;
}

void deflate_frame_offer(const struct policy *policy, struct buffer *list) {
    write_own_limits(policy, BYTES(DEFLATE_FRAME), list);
    write_own_limits(policy, BYTES(WEBKIT_DEFLATE_FRAME), list);
}

bool deflate_frame_confirm(const struct policy *policy, struct extension answer,
                           struct agreement *agreement) {
    return agree(policy, answer, UNKNOWN_FATAL, agreement);
}
