/* The peers whose word about a client's address is believed. */
#pragma once

#include "config/address.h"

struct ip_range {
    union ip_address first;
    unsigned prefix_bits;
};

struct trusted_proxies {
    size_t count;
    struct ip_range *ranges;
    bool unix_peers;
};

/* Ports play no part. ::ffff:192.0.2.1 counts as 192.0.2.1. */
bool trusted_proxies_contain(const struct trusted_proxies *list, const union ip_address *address);
