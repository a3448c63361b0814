#include "net/resolver.h"

#include "base/bytes.h"
#include "net/clock.h"
#include "net/system_names.h"

#include <event2/event_struct.h>
#include <stdlib.h>
#include <strings.h>

enum {
    /* For the hosts file and for failures, which have no TTL. */
    BRIEF_MILLISECONDS = 1000,
    /* Some name servers ignore AAAA queries, so IPv4 addresses wait only this long for more. */
    AWAIT_IPV6_MILLISECONDS = 100,
    /* Many machines cannot reach IPv6 addresses, so those wait until a lost query is repeated. */
    AWAIT_IPV4_MILLISECONDS = 3000,
};

/* What is known of one name. Names come from the configuration, so there are few. */
struct entry {
    SLIST_ENTRY(entry) link;
    struct address_list known;
    const char *fault;
    uint64_t expires_at;
    LIST_HEAD(, lookup) waiting;

    /* While a query is out. Each gets a new evdns base, since that reads resolv.conf only once. */
    struct evdns_base *dns;
    struct event conclude;
    struct address_list fresh;
    int answers_due;
    int ttl;
    bool denied; /* a server said that there is no such name */
    char name[];
};

struct resolver {
    struct event_base *base;
    SLIST_HEAD(, entry) entries;
};

void address_list_add(struct address_list *list, int family, const void *raw) {
    union ip_address address = {.v6 = {.sin6_family = (sa_family_t)family}};
    if (family == AF_INET)
        memcpy(&address.v4.sin_addr, raw, sizeof address.v4.sin_addr);
    else
        memcpy(&address.v6.sin6_addr, raw, sizeof address.v6.sin6_addr);
    for (size_t i = 0; i < list->count; i++) {
        if (ip_address_equal(&list->addresses[i], &address))
            return;
    }
    if (list->count < ADDRESSES_MAX)
        list->addresses[list->count++] = address;
}

struct resolver *resolver_new(struct event_base *base) {
    struct resolver *resolver = calloc(1, sizeof *resolver);
    if (resolver)
        resolver->base = base;
    return resolver;
}

static void end_query(struct entry *entry) {
    event_del(&entry->conclude);
    if (entry->dns)
        evdns_base_free(entry->dns, 0);
    entry->dns = NULL;
}

void resolver_free(struct resolver *resolver) {
    while (resolver && !SLIST_EMPTY(&resolver->entries)) {
        struct entry *entry = SLIST_FIRST(&resolver->entries);
        SLIST_REMOVE_HEAD(&resolver->entries, link);
        end_query(entry);
        free(entry);
    }
    free(resolver);
}

void lookup_cancel(struct lookup *lookup) {
    if (lookup->waiting)
        LIST_REMOVE(lookup, link);
    lookup->waiting = false;
}

static void conclude(evutil_socket_t fd, short what, void *argument) {
    (void)fd, (void)what;
    struct entry *entry = argument;
    end_query(entry);
    bool found = entry->fresh.count > 0;
    /* While the name servers fail, the last known addresses are the best guess. */
    if (found || entry->denied)
        entry->known = entry->fresh;
    entry->expires_at = clock_now() + (found ? (uint64_t)entry->ttl * 1000 : BRIEF_MILLISECONDS);
    for (struct lookup *lookup; (lookup = LIST_FIRST(&entry->waiting));) {
        lookup_cancel(lookup);
        lookup->done(lookup, &entry->known, entry->fault);
    }
}

static void on_answer(int result, char type, int count, int ttl, void *addresses, void *argument) {
    struct entry *entry = argument;
    if (!entry->dns)
        return;
    if (result == DNS_ERR_NONE) {
        bool v4 = type == DNS_IPv4_A;
        size_t size = v4 ? sizeof(struct in_addr) : sizeof(struct in6_addr);
        /* Half of the list at most, so that both families get in. */
        for (size_t i = 0; i < size_min((size_t)count, ADDRESSES_MAX / 2); i++)
            address_list_add(&entry->fresh, v4 ? AF_INET : AF_INET6, (char *)addresses + i * size);
        if (count > 0 && ttl < entry->ttl)
            entry->ttl = ttl < 0 ? 0 : ttl;
    } else {
        entry->fault = evdns_err_to_string(result);
        entry->denied |= result == DNS_ERR_NOTEXIST;
    }
    if (--entry->answers_due == 0)
        timer_start_or_fire(&entry->conclude, 0);
    else if (entry->fresh.count > 0)
        timer_start_or_fire(&entry->conclude,
                            type == DNS_IPv4_A ? AWAIT_IPV6_MILLISECONDS : AWAIT_IPV4_MILLISECONDS);
}

static void start_query(struct resolver *resolver, struct entry *entry,
                        const struct place *server) {
    entry->fresh.count = 0;
    entry->ttl = INT32_MAX;
    entry->denied = false;
    entry->answers_due = 0;
    entry->fault = "the name has no address";
    entry->dns = evdns_base_new(resolver->base, 0);
    if (entry->dns) {
        /* Short enough to ask a second server within connect-timeout. resolv.conf may differ. */
        evdns_base_set_option(entry->dns, "timeout:", "2");
        /* Some servers do not echo a query's letter case, and evdns would ignore their answers. */
        evdns_base_set_option(entry->dns, "randomize-case:", "0");
        if (server->kind == PLACE_NONE)
            system_configure_dns(entry->dns);
        else
            evdns_base_nameserver_sockaddr_add(entry->dns, &server->ip.any,
                                               ip_address_size(&server->ip), 0);
    }
    if (entry->dns && evdns_base_count_nameservers(entry->dns) > 0) {
        entry->answers_due +=
            !!evdns_base_resolve_ipv4(entry->dns, entry->name, 0, on_answer, entry);
        entry->answers_due +=
            !!evdns_base_resolve_ipv6(entry->dns, entry->name, 0, on_answer, entry);
    }
    if (entry->answers_due == 0) {
        entry->fault = "cannot send a query to a name server";
        timer_start_or_fire(&entry->conclude, 0);
    }
}

static struct entry *entry_for(struct resolver *resolver, const char *name) {
    struct entry *entry = SLIST_FIRST(&resolver->entries);
    while (entry && strcasecmp(entry->name, name) != 0)
        entry = SLIST_NEXT(entry, link);
    size_t name_size = strlen(name) + 1;
    if (entry || !(entry = calloc(1, sizeof *entry + name_size)))
        return entry;
    memcpy(entry->name, name, name_size);
    evtimer_assign(&entry->conclude, resolver->base, conclude, entry);
    SLIST_INSERT_HEAD(&resolver->entries, entry, link);
    return entry;
}

static bool is_querying(struct entry *entry) {
    return entry->dns || evtimer_pending(&entry->conclude, NULL);
}

static void refresh(struct resolver *resolver, struct entry *entry, const struct place *server) {
    struct address_list listed = {0};
    system_find_host(entry->name, &listed);
    if (listed.count == 0) {
        start_query(resolver, entry, server);
        return;
    }
    entry->known = listed;
    entry->expires_at = clock_now() + BRIEF_MILLISECONDS;
}

void resolver_find(struct resolver *resolver, const char *name, const struct place *server,
                   struct lookup *lookup) {
    struct entry *entry = entry_for(resolver, name);
    if (!entry) {
        lookup->done(lookup, &(struct address_list){0}, "out of memory");
        return;
    }
    if (!is_querying(entry) && clock_now() >= entry->expires_at)
        refresh(resolver, entry, server);
    lookup->waiting = is_querying(entry);
    if (lookup->waiting)
        LIST_INSERT_HEAD(&entry->waiting, lookup, link);
    else
        lookup->done(lookup, &entry->known, entry->fault);
}
