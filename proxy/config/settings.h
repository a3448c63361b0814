/* The value of every option. config/options.c defines each one's name, default and meaning.
 * Sizes are in bytes. Times are in milliseconds, and 0 is "off".
 * Paths are absolute. A path or name that is not set is NULL. */
#pragma once

#include "config/address.h"
#include "config/trust.h"
#include "handshake/policy.h"
#include "pipe/tuning.h"

/* Stands in the place of a path to write to. */
#define STANDARD_OUTPUT "-"

enum host_choice { HOST_AUTO, HOST_CLIENT, HOST_UPSTREAM, HOST_LITERAL };
enum log_format { LOG_TEXT, LOG_JSON };
enum log_level { LEVEL_ERROR, LEVEL_WARN, LEVEL_INFO };
enum client_auth { CLIENT_AUTH_REQUIRED, CLIENT_AUTH_OPTIONAL };
enum proxy_protocol { PROXY_PROTOCOL_OFF, PROXY_PROTOCOL_V1, PROXY_PROTOCOL_V2 };
enum record_format { FORMAT_AUTO, FORMAT_JSONL, FORMAT_HAR, FORMAT_PCAPNG, FORMAT_TEXT };
enum record_senders { SENDERS_BOTH, SENDERS_CLIENT, SENDERS_UPSTREAM };

struct host_setting {
    enum host_choice choice;
    const char *literal;
};

struct user_setting {
    const char *name;
    const char *group; /* NULL for the user's own */
};

struct text_list {
    size_t count;
    const char **items;
};

/* Which requests a route takes. An empty list takes any. */
struct route_match {
    struct text_list hosts; /* in lower case; "*.example.com" is a wildcard */
    const char *path;       /* a prefix, without %-escapes */
    struct text_list listeners;
};

struct record_settings {
    const char *path; /* or "-" for standard output */
    enum record_format format;
    struct text_list routes; /* empty for all */
    enum record_senders from;
    unsigned types; /* a bit each, from the lowest: text, binary, ping, pong, close */
    uint64_t content;
    uint64_t rotate; /* 0 for never */
    uint64_t queue;
};

struct settings {
    /* For the whole process. */
    int workers;           /* 0 for the usable CPUs */
    int max_connections;   /* 0 for what the process's limits allow */
    uint64_t memory_limit; /* likewise */
    struct place resolver;
    struct place admin;
    const char *admin_token;
    enum log_format log_format;
    enum log_level log_level;
    const char *log_file; /* NULL for standard error */
    struct record_settings record;
    const char *tls_keylog;
    struct user_setting user;
    const char *pid_file;
    bool takeover;
    uint64_t drain_timeout;

    /* For a listener. */
    struct place listen;
    uint64_t max_head;
    int max_connections_per_address; /* 0 for any number */
    int ipv6_prefix_bits;
    uint64_t handshake_timeout;
    struct text_list tls_cert; /* empty for a listener without TLS */
    struct text_list tls_key;  /* one for each certificate, or empty if those files hold the keys */
    const char *tls_client_ca;
    enum client_auth tls_client_auth;
    bool proxy_protocol;
    struct trusted_proxies trusted_proxies;

    /* For a route. */
    struct upstream upstream;
    struct host_setting host;
    struct policy policy; /* without its dictionaries, which a generation loads */
    struct text_list dictionary;
    struct pipe_tuning tuning;
    uint64_t idle_release;
    uint64_t connect_timeout;
    uint64_t idle_timeout;
    uint64_t close_timeout;
    uint64_t ping_interval;
    const char *upstream_ca; /* NULL for the system's */
    bool upstream_verify;
    const char *upstream_name; /* NULL for the URL's host */
    const char *upstream_cert;
    const char *upstream_key; /* NULL if the certificate's file holds it */
    enum proxy_protocol upstream_proxy_protocol;
    bool forwarded_headers;
    bool inspect;
    bool show_credentials;
    struct route_match match;
};
