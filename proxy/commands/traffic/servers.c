#include "commands/traffic/servers.h"

#include "config/scan.h"
#include "handshake/extensions.h"

static void replace(struct buffer *buffer, struct bytes text) {
    buffer_clear(buffer);
    buffer_append(buffer, text);
}

/* The rest of a URL may hold credentials, and differs between connections to one server. */
static struct bytes origin_of(struct bytes url) {
    struct bytes rest = url;
    bytes_take_until(&rest, ':');
    take_prefix(&rest, "//");
    take_before_any(&rest, "/?#");
    return bytes_take(&url, url.length - rest.length);
}

/* In the proxy's own recordings, the upstream's fields overrule the client's, in any order. */
void servers_take(struct servers *servers, enum spot spot, struct bytes text) {
    struct mention *mention = &servers->mention;
    switch (spot) {
    case SPOT_URL:
        if (!mention->is_proxied)
            replace(&mention->url, origin_of(text));
        break;
    case SPOT_UPSTREAM:
        replace(&mention->url, text);
        mention->is_proxied = true;
        mention->lacks_scheme = !bytes_contain(text, "/");
        break;
    case SPOT_UPSTREAM_TLS:
        mention->tls = bytes_equal(text, "true");
        break;
    case SPOT_UPSTREAM_EXTENSIONS:
        replace(&mention->extensions, text);
        break;
    case SPOT_HEADER_NAME:
        servers->header_is_extensions = bytes_match(text, EXTENSIONS_FIELD);
        break;
    case SPOT_HEADER_VALUE:
        replace(&servers->header_value, text);
        break;
    default:
        break;
    }
}

void servers_end_header(struct servers *servers) {
    if (servers->header_is_extensions && !servers->mention.is_proxied)
        replace(&servers->mention.extensions, buffer_bytes(&servers->header_value));
    servers->header_is_extensions = false;
    buffer_clear(&servers->header_value);
}

static void count_mention(struct servers *servers) {
    const struct mention *mention = &servers->mention;
    struct buffer url = {0};
    if (mention->lacks_scheme)
        buffer_append_text(&url, mention->tls ? "wss://" : "ws://");
    buffer_append(&url, buffer_bytes(&mention->url));
    if (!servers->any)
        replace(&servers->url, buffer_bytes(&url));
    if (servers->extensions.length == 0)
        replace(&servers->extensions, buffer_bytes(&mention->extensions));
    servers->any = true;
    servers->differ |= !bytes_same(buffer_bytes(&url), buffer_bytes(&servers->url));
    buffer_release(&url);
}

void servers_end_mention(struct servers *servers, bool counts) {
    struct mention *mention = &servers->mention;
    if (counts && mention->url.length > 0)
        count_mention(servers);
    buffer_clear(&mention->url);
    buffer_clear(&mention->extensions);
    mention->is_proxied = mention->lacks_scheme = mention->tls = false;
}

void servers_release(struct servers *servers) {
    buffer_release(&servers->url);
    buffer_release(&servers->extensions);
    buffer_release(&servers->mention.url);
    buffer_release(&servers->mention.extensions);
    buffer_release(&servers->header_value);
}
