#include "commands/demo/screen.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>

static void print_size(uint64_t bytes) {
    uint64_t kilobytes = (bytes + 500) / 1000;
    if (kilobytes < 1000)
        printf("%" PRIu64 " KB", kilobytes);
    else
        printf("%.1f MB", (double)bytes / 1e6);
}

static void print_saving(const struct measurement *measurement) {
    uint64_t before = measurement->plain_bytes;
    uint64_t after = measurement->wire_bytes;
    int percent_left = (int)((100 * after + before / 2) / before);
    printf("\nwspress demo: a server without compression -> wspress -> a client\n\n");
    printf("saved %d%% (", 100 - percent_left);
    print_size(before);
    printf(" -> ");
    print_size(after);
    printf(")\n\n");
    printf("Measured just now at the client's socket, on %" PRIu64 " messages that all arrived\n"
           "unchanged. The feed is generated market data; yours will give another figure.\n",
           measurement->messages);
    if (!measurement->compressed)
        printf("With these options, wspress does not compress for the client.\n");
}

static void print_invitation(const struct entrance *entrance, const char *taken) {
    const char *host = entrance->host;
    if (entrance->unix_path) {
        printf("\nThe demo is listening on unix:%s\n"
               "To try it:\n"
               "    curl --unix-socket '%s' http://%s/\n",
               entrance->unix_path, entrance->unix_path, host);
        return;
    }
    printf("\nThe demo is listening on ws://%s", host);
    if (taken)
        printf(", since %s is taken", taken);
    printf("\n    a browser client of the feed:  http://%s\n", host);
}

static void print_page(const char *address) {
    struct entrance page = entrance_at(address);
    printf("    the live page of the proxy:    %s%s\n", page.unix_path ? "unix:" : "http://",
           page.unix_path ? page.unix_path : page.host);
}

void screen_show_result(const struct measurement *measurement, const struct entrance *entrance,
                        const char *taken, const char *page) {
    print_saving(measurement);
    print_invitation(entrance, taken);
    if (page)
        print_page(page);
    printf("\nTo put wspress before your own server, run either of:\n"
           "    make run UPSTREAM=ws://localhost:9000\n"
           "    %s ws://localhost:9000\n"
           "\nCtrl-C stops the demo.\n",
           program_invocation_name);
    (void)fflush(stdout);
}

void screen_show_help(void) {
    printf("Usage: wspress demo [OPTIONS]\n"
           "\n"
           "Starts a server without compression that sends a generated market feed, puts\n"
           "the proxy before it, and measures what a client saves. It then serves the feed\n"
           "to any visitor until Ctrl-C.\n"
           "\n"
           "It takes the proxy's options, which `wspress --help` lists, except for the\n"
           "upstream, a configuration file, TLS and the PROXY protocol. Some to try:\n"
           "\n"
           "  --listen ADDRESS            Where to accept visitors. The default is\n"
           "                              127.0.0.1:8080, or a free port if that is taken.\n"
           "  --admin ADDRESS             Where to serve the live page. The default is\n"
           "                              127.0.0.1:8081, or a free port if that is taken.\n"
           "  --level 6                   Compress with zlib, at a level from 1 to 9.\n"
           "  --window-bits 10            Use less memory, and save less.\n"
           "  --context-takeover off      Compress each message by itself.\n"
           "  --mode plain                Do not compress.\n"
           "  --log-level info            Log each connection as it ends. [default: warn]\n");
}
