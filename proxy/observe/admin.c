#include "observe/admin.h"

#include "observe/page/gate.h"
#include "observe/page/page.h"
#include "observe/visitors.h"

#include <event2/buffer.h>
#include <event2/listener.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/queue.h>

enum {
    HEAD_MAX = 16 * 1024, /* a browser's request, with the cookies of other local services */
    BODY_MAX = 4 * 1024,  /* no page takes one; this much is read so as to answer 405 */
    /* Out of descriptors, a listener stays readable. It is paused until the next of these. */
    RESUME_SECONDS = 1,
};

#define PLAIN_TEXT "text/plain; charset=utf-8"

struct entrance {
    struct evhttp_bound_socket *socket;
    SLIST_ENTRY(entrance) link;
};

struct admin {
    struct evhttp *http;
    struct visitors *visitors;
    struct event *resume;
    SLIST_HEAD(, entrance) entrances;
    struct readings (*read)(void *owner);
    void *owner;
    bool exposed; /* other machines may reach it */
};

/* Pages. Each writes its body and returns the status. */

static int show_health(const struct readings *readings, struct buffer *body) {
    (void)readings;
    buffer_append_text(body, "ok\n");
    return HTTP_OK;
}

static int show_readiness(const struct readings *readings, struct buffer *body) {
    buffer_append_text(body, readings->draining ? "draining\n" : "ready\n");
    return readings->draining ? HTTP_SERVUNAVAIL : HTTP_OK;
}

static int show_metrics(const struct readings *readings, struct buffer *body) {
    exposition_write(readings, body);
    return HTTP_OK;
}

static const struct page {
    const char *path;
    const char *media_type;
    int (*show)(const struct readings *readings, struct buffer *body);
} pages[] = {
    {"/healthz", PLAIN_TEXT, show_health},
    {"/readyz", PLAIN_TEXT, show_readiness},
    {"/metrics", EXPOSITION_MEDIA_TYPE, show_metrics},
};

/* Requests */

static const char *path_of(struct evhttp_request *request) {
    const struct evhttp_uri *uri = evhttp_request_get_evhttp_uri(request);
    const char *path = uri ? evhttp_uri_get_path(uri) : NULL;
    return path ? path : "";
}

static const struct page *find_page(const char *path) {
    for (size_t i = 0; i < COUNT_OF(pages); i++) {
        if (strcmp(path, pages[i].path) == 0)
            return &pages[i];
    }
    return NULL;
}

/* One request for each connection, so that no probe stays with a process that was replaced. */
static void reply(struct evhttp_request *request, int status, const char *media_type,
                  struct bytes body) {
    if (evhttp_request_get_command(request) != EVHTTP_REQ_HEAD &&
        evbuffer_add(evhttp_request_get_output_buffer(request), body.data, body.length) != 0) {
        evhttp_send_error(request, HTTP_INTERNAL, NULL);
        return;
    }
    char length[sizeof "18446744073709551615"];
    (void)snprintf(length, sizeof length, "%zu", body.length);
    struct evkeyvalq *headers = evhttp_request_get_output_headers(request);
    evhttp_add_header(headers, "Content-Type", media_type);
    evhttp_add_header(headers, "Content-Length", length);
    evhttp_add_header(headers, "Cache-Control", "no-store");
    evhttp_add_header(headers, "X-Content-Type-Options", "nosniff");
    evhttp_add_header(headers, "Connection", "close");
    evhttp_send_reply(request, status, NULL, NULL);
}

/* `page` is NULL for a path of the live page. */
static void show(struct admin *admin, struct evhttp_request *request, const struct page *page) {
    struct readings readings = admin->read(admin->owner);
    struct page_answer answer = {0};
    if (page) {
        answer.media_type = page->media_type;
        answer.status = page->show(&readings, &answer.body);
    } else {
        answer = page_answer(&readings, admin->exposed, request);
    }
    if (answer.body.failed)
        reply(request, HTTP_INTERNAL, PLAIN_TEXT, BYTES("out of memory\n"));
    else
        reply(request, answer.status, answer.media_type, buffer_bytes(&answer.body));
    buffer_release(&answer.body);
}

static void on_request(struct evhttp_request *request, void *admin) {
    const struct page *page = find_page(path_of(request));
    enum evhttp_cmd_type method = evhttp_request_get_command(request);
    if (!page && !page_has(path_of(request))) {
        reply(request, HTTP_NOTFOUND, PLAIN_TEXT,
              BYTES("no such page; there are /, /healthz, /readyz and /metrics\n"));
    } else if (method != EVHTTP_REQ_GET && method != EVHTTP_REQ_HEAD) {
        evhttp_add_header(evhttp_request_get_output_headers(request), "Allow", "GET, HEAD");
        reply(request, HTTP_BADMETHOD, PLAIN_TEXT, BYTES("only GET and HEAD are allowed\n"));
    } else {
        show(admin, request, page);
    }
}

/* Listening */

static void on_accept_failed(struct evconnlistener *listener, void *http) {
    (void)http;
    evconnlistener_disable(listener);
}

static void on_resume(evutil_socket_t fd, short what, void *argument) {
    (void)fd, (void)what;
    struct admin *admin = argument;
    for (struct entrance *entrance = SLIST_FIRST(&admin->entrances); entrance;
         entrance = SLIST_NEXT(entrance, link))
        evconnlistener_enable(evhttp_bound_socket_get_listener(entrance->socket));
}

bool admin_accept_on(struct admin *admin, int fd) {
    struct entrance *entrance = malloc(sizeof *entrance);
    struct evconnlistener *listener =
        evconnlistener_new(event_get_base(admin->resume), NULL, NULL, LEV_OPT_CLOSE_ON_EXEC, 0, fd);
    if (entrance && listener && (entrance->socket = evhttp_bind_listener(admin->http, listener))) {
        evconnlistener_set_error_cb(listener, on_accept_failed);
        admin->exposed |= socket_is_exposed(fd);
        SLIST_INSERT_HEAD(&admin->entrances, entrance, link);
        return true;
    }
    if (listener)
        evconnlistener_free(listener);
    free(entrance);
    return false;
}

void admin_stop_accepting(struct admin *admin) {
    for (struct entrance *entrance; (entrance = SLIST_FIRST(&admin->entrances));) {
        SLIST_REMOVE_HEAD(&admin->entrances, link);
        evhttp_del_accept_socket(admin->http, entrance->socket);
        free(entrance);
    }
}

bool admin_is_busy(const struct admin *admin) {
    return visitors_are_present(admin->visitors);
}

struct admin *admin_new(struct event_base *base, struct readings (*read)(void *owner),
                        void *owner) {
    struct admin *admin = malloc(sizeof *admin);
    if (!admin)
        return NULL;
    *admin = (struct admin){evhttp_new(base), .read = read, .owner = owner};
    admin->visitors = admin->http ? visitors_new(base, admin->http) : NULL;
    admin->resume = event_new(base, -1, EV_PERSIST, on_resume, admin);
    if (!admin->visitors || !admin->resume ||
        event_add(admin->resume, &(struct timeval){.tv_sec = RESUME_SECONDS}) != 0) {
        admin_free(admin);
        return NULL;
    }
    evhttp_set_max_headers_size(admin->http, HEAD_MAX);
    evhttp_set_max_body_size(admin->http, BODY_MAX);
    /* All of them, since evhttp would answer the others with 501. */
    evhttp_set_allowed_methods(admin->http, UINT16_MAX);
    evhttp_set_gencb(admin->http, on_request, admin);
    return admin;
}

void admin_free(struct admin *admin) {
    if (!admin)
        return;
    admin_stop_accepting(admin);
    visitors_free(admin->visitors);
    if (admin->http)
        evhttp_free(admin->http);
    if (admin->resume)
        event_free(admin->resume);
    free(admin);
}
