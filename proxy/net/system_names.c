#include "net/system_names.h"

#include "base/bytes.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#define BLANKS " \t\r\n"
#define HOSTS "/etc/hosts"
#define RESOLV_CONF "/etc/resolv.conf"

/* Calls `visit` for each word of a file but the first of each line, which it gets as `first`. */
static void for_each_word(const char *path, void (*visit)(const char *, const char *, void *),
                          void *context) {
    FILE *file = fopen(path, "re");
    if (!file)
        return;
    for (char line[4096]; fgets(line, sizeof line, file);) {
        line[strcspn(line, "#")] = '\0';
        char *rest = NULL;
        const char *first = strtok_r(line, BLANKS, &rest);
        for (const char *word; first && (word = strtok_r(NULL, BLANKS, &rest));)
            visit(first, word, context);
    }
    (void)fclose(file);
}

static void add_address(struct address_list *list, const char *text) {
    struct in6_addr raw;
    int family = strchr(text, ':') ? AF_INET6 : AF_INET;
    if (inet_pton(family, text, &raw) == 1)
        address_list_add(list, family, &raw);
}

struct host_search {
    const char *name;
    struct address_list *found;
};

static void match_host(const char *address, const char *name, void *context) {
    struct host_search *search = context;
    if (strcasecmp(name, search->name) == 0)
        add_address(search->found, address);
}

void system_find_host(const char *name, struct address_list *found) {
    for_each_word(HOSTS, match_host, &(struct host_search){name, found});
    /* A server that was told "localhost" may have bound either, whatever this hosts file says. */
    if (strcasecmp(name, "localhost") == 0) {
        add_address(found, "127.0.0.1");
        add_address(found, "::1");
    }
}

static void restore_ndots(const char *keyword, const char *option, void *dns) {
    if (strcmp(keyword, "options") == 0 && bytes_start_with(bytes_of(option), "ndots:"))
        evdns_base_set_option(dns, "ndots:", strchr(option, ':') + 1);
}

void system_configure_dns(struct evdns_base *dns) {
    /* Without a name server this reports failure, and settles on 127.0.0.1 as the C library does.
     */
    evdns_base_resolv_conf_parse(dns, DNS_OPTION_SEARCH | DNS_OPTION_NAMESERVERS | DNS_OPTION_MISC,
                                 RESOLV_CONF);
    /* evdns forgets ndots when a search line follows it. */
    for_each_word(RESOLV_CONF, restore_ndots, dns);
}
