/* What the system's files say about host names. They are read afresh each time. */
#pragma once

#include "net/resolver.h"

#include <event2/dns.h>

/* Adds the addresses that the hosts file gives `name`, and both loopbacks for "localhost". */
void system_find_host(const char *name, struct address_list *found);

/* Gives `dns` the name servers, search list and options of resolv.conf. */
void system_configure_dns(struct evdns_base *dns);
