/* `wspress demo [OPTIONS]`: a built-in feed, the proxy before it, and a client that measures.
 * The feed and the client share the main thread; the proxy has its workers, as always. */
#include "commands/commands.h"
#include "commands/demo/client.h"
#include "commands/demo/feed.h"
#include "commands/demo/resident.h"
#include "commands/demo/screen.h"
#include "commands/demo/setup.h"
#include "commands/demo/showroom.h"
#include "commands/stop_signals.h"
#include "net/server.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

struct demo {
    struct config_source source;
    struct buffer error; /* not empty once the demo has failed */
    struct port feed_port;
    struct config *config;
    struct log *log;
    struct server *proxy;
    const char *taken; /* the place that the proxy had to give up, or NULL */
    struct entrance entrance;
    struct showroom showroom;
    struct resident *resident; /* or NULL */
    struct pipe_shared *shared;
    struct wire_shared wires;
};

static void on_stop_signal(evutil_socket_t fd, short what, void *base) {
    (void)fd, (void)what;
    event_base_loopbreak(base);
}

static void on_measured(void *owner, const struct measurement *measurement, const char *fault) {
    struct demo *demo = owner;
    if (fault) {
        buffer_print(&demo->error, "the demo's client failed: %s", fault);
        event_base_loopbreak(demo->wires.base);
    } else {
        const char *page = demo->showroom.admin ? demo->showroom.port.name : NULL;
        if (page)
            demo->resident = resident_start(&demo->wires, demo->shared, &demo->entrance);
        screen_show_result(measurement, &demo->entrance, demo->taken, page);
    }
}

static void run_loop(struct demo *demo, struct pipe_shared *shared) {
    demo->shared = shared;
    demo->entrance = entrance_at(server_address(demo->proxy, 0));
    struct client *client = client_start(&demo->wires, shared, &demo->entrance, on_measured, demo);
    if (client)
        event_base_dispatch(demo->wires.base);
    else
        buffer_print(&demo->error, "the demo's client cannot connect: %s", strerror(errno));
    showroom_close(&demo->showroom);
    /* The proxy goes first, so that it does not report the loss of its peers. */
    server_stop(demo->proxy);
    demo->proxy = NULL;
    client_free(client);
    resident_free(demo->resident);
}

static void run_ends(struct demo *demo, int stop_signals) {
    struct event_base *base = demo->wires.base = event_base_new();
    struct event *stop = base ? event_new(base, stop_signals, EV_READ, on_stop_signal, base) : NULL;
    struct pool *pool = stop ? pool_new() : NULL;
    struct pipe_shared *shared = pool ? pipe_shared_new(pool) : NULL;
    struct feed *feed = shared ? feed_start(&demo->wires, shared, &demo->feed_port) : NULL;
    if (!feed || event_add(stop, NULL) != 0)
        buffer_print(&demo->error, "cannot start the feed: out of memory or descriptors");
    else if (showroom_open(&demo->showroom, base, demo->proxy, demo->log, &demo->error))
        run_loop(demo, shared);
    showroom_close(&demo->showroom);
    feed_stop(feed);
    pipe_shared_free(shared);
    pool_free(pool);
    if (stop)
        event_free(stop);
    if (base)
        event_base_free(base);
}

static const char *listen_text(const struct config *config) {
    return config->listeners[0].settings.listen.text;
}

/* A place that the user named comes out the same with either default, and is not given up. */
static void start_on_free_port(struct demo *demo) {
    struct buffer error = {0};
    enum config_action action;
    struct config *config =
        setup_load(demo->source, demo->feed_port.name, LISTEN_FREE_PORT, &action, &error);
    if (config && strcmp(listen_text(config), listen_text(demo->config)) != 0)
        demo->proxy = server_start(config, demo->log, &error);
    if (demo->proxy) {
        demo->taken = listen_text(demo->config);
        buffer_clear(&demo->error);
    }
    config_release(config);
    buffer_release(&error);
}

static void run_proxy(struct demo *demo, int stop_signals) {
    const struct settings *process = &demo->config->process;
    log_set_style(demo->log, process->log_format, process->log_level);
    demo->proxy = server_start(demo->config, demo->log, &demo->error);
    if (!demo->proxy)
        start_on_free_port(demo);
    if (demo->proxy)
        run_ends(demo, stop_signals);
    if (demo->proxy)
        server_stop(demo->proxy);
}

static enum exit_status run(struct demo *demo) {
    int stop_signals = catch_stop_signals();
    demo->log = stop_signals >= 0 ? log_new() : NULL;
    if (demo->log) {
        run_proxy(demo, stop_signals);
        log_free(demo->log);
    } else {
        buffer_print(&demo->error, "cannot start: out of memory, descriptors or threads");
    }
    if (stop_signals >= 0)
        close(stop_signals);
    return demo->error.length > 0 || demo->error.failed ? EXIT_FAILED : EXIT_DONE;
}

static enum exit_status follow_arguments(struct demo *demo) {
    enum config_action action;
    demo->config =
        setup_load(demo->source, demo->feed_port.name, LISTEN_USUAL_PORT, &action, &demo->error);
    if (action == ACTION_HELP) {
        screen_show_help();
        return EXIT_DONE;
    }
    if (action == ACTION_VERSION) {
        puts("wspress " WSPRESS_VERSION);
        return EXIT_DONE;
    }
    return demo->config ? run(demo) : EXIT_USAGE;
}

enum exit_status command_demo(struct config_source source) {
    struct demo demo = {.source = source};
    struct place loopback = {.kind = PLACE_IP, .text = "127.0.0.1:0"};
    ip_address_parse(BYTES("127.0.0.1"), &loopback.ip);
    bool listening = port_open(&demo.feed_port, &loopback, &demo.error);
    enum exit_status status = listening ? follow_arguments(&demo) : EXIT_FAILED;
    if (status != EXIT_DONE)
        (void)fprintf(stderr, "wspress: %.*s\n", (int)demo.error.length, (char *)demo.error.data);
    config_release(demo.config);
    port_close(&demo.feed_port);
    buffer_release(&demo.error);
    return status;
}
