#include "net/port.h"

#include "net/sockets.h"

#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* The kernel lowers it to net.core.somaxconn. */
enum { BACKLOG = 65535 };

/* These return 0 or an errno value. */

static int listen_at(struct port *port, const struct sockaddr *address, socklen_t size) {
    int fd = socket_new(address->sa_family);
    if (fd < 0)
        return errno;
    setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    if (address->sa_family == AF_INET6)
        setsockopt(fd, IPPROTO_IPV6, IPV6_V6ONLY, &(int){0}, sizeof(int));
    if (bind(fd, address, size) != 0 || listen(fd, BACKLOG) != 0) {
        int error = errno;
        close(fd);
        return error;
    }
    port->fds[port->count++] = fd;
    return 0;
}

static int listen_at_ip(struct port *port, union ip_address address, uint16_t number) {
    if (port->count > 0) {
        union ip_address first = socket_local_address(port->fds[0]);
        number = ip_address_port(&first);
    }
    ip_address_set_port(&address, number);
    return listen_at(port, &address.any, ip_address_size(&address));
}

static bool lacks_family(int error) {
    return error == EAFNOSUPPORT || error == EADDRNOTAVAIL;
}

static int listen_everywhere(struct port *port, uint16_t number) {
    int error = listen_at_ip(port, (union ip_address){.v6 = {.sin6_family = AF_INET6}}, number);
    if (lacks_family(error))
        error = listen_at_ip(port, (union ip_address){.v4 = {.sin_family = AF_INET}}, number);
    return error;
}

static int listen_at_each(struct port *port, const struct addrinfo *found, uint16_t number) {
    union ip_address previous = {0};
    for (; found && port->count < PORT_SOCKETS_MAX; found = found->ai_next) {
        union ip_address address = {0};
        memcpy(&address, found->ai_addr, size_min(found->ai_addrlen, sizeof address));
        int error = ip_address_equal(&address, &previous) ? 0 : listen_at_ip(port, address, number);
        if (error && !lacks_family(error))
            return error;
        previous = address;
    }
    return port->count > 0 ? 0 : EADDRNOTAVAIL;
}

/* Whether `address` is a socket file that a dead process left behind. */
static bool is_stale(const struct sockaddr_un *address) {
    struct stat status;
    if (lstat(address->sun_path, &status) != 0 || !S_ISSOCK(status.st_mode))
        return false;
    int fd = socket_new(AF_UNIX);
    if (fd < 0)
        return false;
    bool refused = connect(fd, (const struct sockaddr *)address, sizeof *address) != 0 &&
                   errno == ECONNREFUSED;
    close(fd);
    return refused;
}

static int listen_at_path(struct port *port, const char *path) {
    struct sockaddr_un address = unix_address(path);
    if (is_stale(&address))
        unlink(path);
    int error = listen_at(port, (struct sockaddr *)&address, sizeof address);
    if (error == 0)
        port->unix_path = strdup(path);
    return error;
}

/* Returns the reason for a failure, or NULL. */
static const char *listen_at_place(struct port *port, const struct place *place) {
    int error;
    if (place->kind == PLACE_NAME) {
        struct addrinfo *found;
        error =
            getaddrinfo(place->host, NULL, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);
        if (error)
            return gai_strerror(error);
        error = listen_at_each(port, found, place->port);
        freeaddrinfo(found);
    } else if (place->kind == PLACE_UNIX) {
        error = listen_at_path(port, place->host);
    } else if (place->kind == PLACE_EVERYWHERE) {
        error = listen_everywhere(port, place->port);
    } else {
        error = listen_at_ip(port, place->ip, place->port);
    }
    return error ? strerror(error) : NULL;
}

bool port_open(struct port *port, const struct place *place, struct buffer *error) {
    *port = (struct port){0};
    const char *fault = listen_at_place(port, place);
    if (fault) {
        buffer_print(error, "cannot listen on %s: %s", place->text, fault);
        port_close(port);
        return false;
    }
    union ip_address address = socket_local_address(port->fds[0]);
    if (place->kind == PLACE_UNIX)
        (void)snprintf(port->name, sizeof port->name, "%s", place->text);
    else
        ip_address_text(&address, port->name);
    return true;
}

void port_close(struct port *port) {
    while (port->count > 0)
        close(port->fds[--port->count]);
    if (port->unix_path)
        unlink(port->unix_path);
    free(port->unix_path);
    port->unix_path = NULL;
}
