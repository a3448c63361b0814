/* `wspress health [OPTIONS]`: asks a running proxy for /readyz, for an image that has no curl.
 * Every failure is status 1, since Docker reserves 2. */
#include "commands/commands.h"
#include "net/sockets.h"

#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* For each step. The admin port answers at once, or is stuck. */
enum { PATIENCE_SECONDS = 2 };

static const char usage[] =
    "Usage: wspress health [OPTIONS]\n"
    "\n"
    "Asks a running wspress for /readyz, and exits with 0 if it is ready, or else\n"
    "with 1. It reads the proxy's own flags, variables and file, and needs only\n"
    "--admin ADDRESS from them.\n";

/* These return a connected socket, or -1 and set errno. */

static int connect_to(const struct sockaddr *address, socklen_t size) {
    int fd = socket(address->sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return -1;
    struct timeval patience = {.tv_sec = PATIENCE_SECONDS};
    setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
    setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    if (connect(fd, address, size) == 0)
        return fd;
    int error = errno == EINPROGRESS ? ETIMEDOUT : errno;
    close(fd);
    errno = error;
    return -1;
}

/* Without a host, getaddrinfo gives the loopback addresses. */
static int connect_to_host(const char *host, uint16_t port) {
    char service[sizeof "65535"];
    (void)snprintf(service, sizeof service, "%u", (unsigned)port);
    struct addrinfo *found;
    if (getaddrinfo(host, service, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found) != 0) {
        errno = EHOSTUNREACH;
        return -1;
    }
    int fd = -1;
    for (const struct addrinfo *each = found; each && fd < 0; each = each->ai_next)
        fd = connect_to(each->ai_addr, each->ai_addrlen);
    int error = errno;
    freeaddrinfo(found);
    errno = error;
    return fd;
}

static int connect_to_place(const struct place *place) {
    if (place->kind != PLACE_UNIX)
        return connect_to_host(place->kind == PLACE_EVERYWHERE ? NULL : place->host, place->port);
    struct sockaddr_un address = unix_address(place->host);
    return connect_to((struct sockaddr *)&address, sizeof address);
}

/* These return why the proxy is not ready, or NULL. */

static const char *ask(int fd) {
    static const char request[] = "GET /readyz HTTP/1.1\r\n"
                                  "Host: localhost\r\n"
                                  "Connection: close\r\n\r\n";
    if (send(fd, request, strlen(request), MSG_NOSIGNAL) < 0)
        return strerror(errno);
    char start[sizeof "HTTP/1.1 200"] = "";
    if (recv(fd, start, sizeof start - 1, MSG_WAITALL) < 0)
        return errno == EAGAIN ? "no answer in time" : strerror(errno);
    if (strcmp(start, "HTTP/1.1 200") == 0)
        return NULL;
    return strcmp(start, "HTTP/1.1 503") == 0 ? "it is draining" : "that is not an admin port";
}

static const char *probe(const struct place *admin) {
    if (admin->kind != PLACE_UNIX && admin->port == 0)
        return "give the port that was picked in place of 0";
    int fd = connect_to_place(admin);
    if (fd < 0)
        return strerror(errno);
    const char *fault = ask(fd);
    close(fd);
    return fault;
}

static enum exit_status report(const struct place *admin) {
    if (admin->kind == PLACE_NONE) {
        (void)fputs("wspress: health needs the admin port: set --admin or WSPRESS_ADMIN\n", stderr);
        return EXIT_FAILED;
    }
    const char *fault = probe(admin);
    if (fault)
        (void)fprintf(stderr, "wspress: not ready at %s: %s\n", admin->text, fault);
    else
        puts("ready");
    return fault ? EXIT_FAILED : EXIT_DONE;
}

/* A container's check sees the proxy's variables but not its arguments, where the upstream may
 * be. It is not needed here, so any will do. */
static struct config *load_with_any_upstream(struct config_source source) {
    size_t count = 0;
    while (source.environment[count])
        count++;
    char **variables = calloc(count + 2, sizeof *variables);
    if (!variables)
        return NULL;
    memcpy(variables, source.environment, count * sizeof *variables);
    variables[count] = "WSPRESS_UPSTREAM=original";
    struct buffer error = {0};
    enum config_action action;
    struct config *config =
        config_load((struct config_source){source.arguments, variables}, &action, &error);
    buffer_release(&error);
    free(variables);
    return config;
}

enum exit_status command_health(struct config_source source) {
    struct buffer error = {0};
    enum config_action action;
    struct config *config = config_load(source, &action, &error);
    if (action == ACTION_HELP || action == ACTION_VERSION) {
        (void)fputs(action == ACTION_HELP ? usage : "wspress " WSPRESS_VERSION "\n", stdout);
        return EXIT_DONE;
    }
    if (!config && !(config = load_with_any_upstream(source)))
        (void)fprintf(stderr, "wspress: %.*s\n", (int)error.length, (const char *)error.data);
    enum exit_status status = config ? report(&config->process.admin) : EXIT_FAILED;
    config_release(config);
    buffer_release(&error);
    return status;
}
