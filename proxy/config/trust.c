#include "config/trust.h"

#include "config/value.h"

enum { V4_BITS = 32, V6_BITS = 128 };

static unsigned address_bits(const union ip_address *address) {
    return address->any.sa_family == AF_INET ? V4_BITS : V6_BITS;
}

bool trusted_proxies_contain(const struct trusted_proxies *list, const union ip_address *address) {
    if (address->any.sa_family == AF_UNIX)
        return list->unix_peers;
    union ip_address peer = *address;
    ip_address_unmap(&peer);
    for (size_t i = 0; i < list->count; i++) {
        union ip_address start = ip_address_prefix(peer, list->ranges[i].prefix_bits);
        if (ip_address_equal(&start, &list->ranges[i].first))
            return true;
    }
    return false;
}

static bool parse_range(struct bytes text, struct ip_range *range) {
    bool has_prefix = bytes_contain(text, "/");
    union ip_address address;
    if (!ip_address_parse(bytes_take_until(&text, '/'), &address))
        return false;
    uint64_t bits = address_bits(&address);
    if (has_prefix && !parse_whole_number(text, bits, &bits))
        return false;
    /* Peers are compared unmapped, so a mapped range has to be unmapped too. */
    uint64_t host_bits = address_bits(&address) - bits;
    if (host_bits <= V4_BITS)
        ip_address_unmap(&address);
    range->prefix_bits = address_bits(&address) - (unsigned)host_bits;
    range->first = ip_address_prefix(address, range->prefix_bits);
    return true;
}

static bool parse_trust(struct parsing *parsing, struct bytes text, void *field) {
    struct trusted_proxies *list = field;
    *list = (struct trusted_proxies){0};
    if (means_unset(parsing->option, text))
        return true;
    list->ranges = arena_take(parsing->arena, count_words(text), sizeof *list->ranges);
    if (!list->ranges)
        return false;
    for (struct bytes word; take_word(&text, &word);) {
        if (bytes_match(word, "unix"))
            list->unix_peers = true;
        else if (!parse_range(word, &list->ranges[list->count++]))
            return refuse_item(parsing, word, "an IP address, a range such as 10.0.0.0/8, or unix");
    }
    return true;
}

static void print_trust(const struct option *option, const void *field, struct buffer *out) {
    const struct trusted_proxies *list = field;
    for (size_t i = 0; i < list->count; i++) {
        const struct ip_range *range = &list->ranges[i];
        char text[IP_TEXT_SIZE];
        buffer_print(out, "%s%s", i > 0 ? ", " : "", ip_address_host(&range->first, text));
        if (range->prefix_bits < address_bits(&range->first))
            buffer_print(out, "/%u", range->prefix_bits);
    }
    if (list->unix_peers)
        buffer_append_text(out, list->count > 0 ? ", unix" : "unix");
    else if (list->count == 0)
        buffer_append_text(out, option->unset);
}

const struct value_type trust_type = {"RANGES", sizeof(struct trusted_proxies), parse_trust,
                                      print_trust};
