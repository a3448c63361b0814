#include "commands/demo/setup.h"

#include <stdlib.h>

/* A later variable overrides an earlier one, and a flag overrides them all. So the demo's
 * defaults go before the user's environment, and its upstream after. NULL without memory. */
static char **surround(char *const *environment, enum listen_default listen, char *upstream) {
    enum { ADDED_MOST = 5 };
    size_t count = 0;
    while (environment[count])
        count++;
    char **variables = calloc(count + ADDED_MOST + 1, sizeof *variables);
    if (!variables)
        return NULL;
    char **next = variables;
    *next++ = "WSPRESS_LOG_LEVEL=warn";
    *next++ = "WSPRESS_ADMIN=127.0.0.1:0";
    *next++ = "WSPRESS_INSPECT=on";
    if (listen == LISTEN_FREE_PORT)
        *next++ = "WSPRESS_LISTEN=127.0.0.1:0";
    memcpy(next, environment, count * sizeof *next);
    next[count] = upstream;
    return variables;
}

static const char *find_misfit(const struct config *config, enum config_action action,
                               const char *feed) {
    if (action != ACTION_RUN)
        return "the demo has no configuration to check or print; leave out the word demo";
    if (config->file)
        return "the demo reads no configuration file; give it options as flags";
    const struct settings *listener = &config->listeners[0].settings;
    const struct settings *route = &config->routes[0].settings;
    if (strcmp(route->upstream.place.text, feed) != 0)
        return "the demo has its own upstream; to proxy yours, leave out the word demo";
    if (listener->tls_cert.count > 0)
        return "the demo's client does not speak TLS; leave out --tls-cert";
    if (listener->proxy_protocol)
        return "the demo's client sends no PROXY header; leave out --proxy-protocol";
    if (route->upstream_proxy_protocol != PROXY_PROTOCOL_OFF)
        return "the demo's server reads no PROXY header; leave out --upstream-proxy-protocol";
    return NULL;
}

struct config *setup_load(struct config_source source, const char *feed, enum listen_default listen,
                          enum config_action *action, struct buffer *error) {
    struct buffer upstream = {0};
    buffer_print(&upstream, "WSPRESS_UPSTREAM=ws://%s", feed);
    char **variables =
        upstream.failed ? NULL : surround(source.environment, listen, (char *)upstream.data);
    struct config *config = NULL;
    *action = ACTION_RUN;
    if (variables)
        config = config_load((struct config_source){source.arguments, variables}, action, error);
    else
        buffer_print(error, "out of memory");
    free(variables);
    buffer_release(&upstream);

    const char *misfit = config ? find_misfit(config, *action, feed) : NULL;
    if (!misfit)
        return config;
    buffer_print(error, "%s", misfit);
    config_release(config);
    return NULL;
}
