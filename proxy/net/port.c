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

struct opening {
    struct port *port;
    struct succession *succession; /* or NULL */
    const char *fault;             /* why a taken address could not be had; or NULL */
};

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

/* 0 if there is no such file. */
static ino_t inode_of(const char *path) {
    struct stat status;
    return lstat(path, &status) == 0 ? status.st_ino : 0;
}

/* These return 0 or an errno value. */

static int bind_anew(struct opening *opening, const struct sockaddr *address, socklen_t size) {
    const struct sockaddr_un *file = (const struct sockaddr_un *)address;
    if (address->sa_family == AF_UNIX && is_stale(file))
        unlink(file->sun_path);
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
    struct port *port = opening->port;
    if (opening->succession)
        port->handovers[port->count] = handover_new(opening->succession, fd);
    port->fds[port->count++] = fd;
    return 0;
}

static int listen_at(struct opening *opening, const struct sockaddr *address, socklen_t size) {
    struct port *port = opening->port;
    struct succession *succession = opening->succession;
    int error = bind_anew(opening, address, size);
    /* A successor that is not root may not bind a low port, yet may be given it. */
    bool withheld = error == EADDRINUSE || error == EACCES;
    if (!withheld || !succession || succession->stage != STAGE_STARTING)
        return error;
    port->handovers[port->count] =
        handover_borrow(succession, address, &port->fds[port->count], &opening->fault);
    if (port->handovers[port->count]) {
        port->count++;
        return 0;
    }
    /* Its holder may have been on the way out. */
    error = bind_anew(opening, address, size);
    if (error == 0)
        opening->fault = NULL;
    return error;
}

static int listen_at_ip(struct opening *opening, union ip_address address, uint16_t number) {
    if (opening->port->count > 0) {
        union ip_address first = socket_local_address(opening->port->fds[0]);
        number = ip_address_port(&first);
    }
    ip_address_set_port(&address, number);
    return listen_at(opening, &address.any, ip_address_size(&address));
}

static bool lacks_family(int error) {
    return error == EAFNOSUPPORT || error == EADDRNOTAVAIL;
}

static int listen_everywhere(struct opening *opening, uint16_t number) {
    int error = listen_at_ip(opening, (union ip_address){.v6 = {.sin6_family = AF_INET6}}, number);
    if (lacks_family(error))
        error = listen_at_ip(opening, (union ip_address){.v4 = {.sin_family = AF_INET}}, number);
    return error;
}

static int listen_at_each(struct opening *opening, const struct addrinfo *found, uint16_t number) {
    union ip_address previous = {0};
    for (; found && opening->port->count < PORT_SOCKETS_MAX; found = found->ai_next) {
        union ip_address address = {0};
        memcpy(&address, found->ai_addr, size_min(found->ai_addrlen, sizeof address));
        int error =
            ip_address_equal(&address, &previous) ? 0 : listen_at_ip(opening, address, number);
        if (error && !lacks_family(error))
            return error;
        previous = address;
    }
    return opening->port->count > 0 ? 0 : EADDRNOTAVAIL;
}

static int listen_at_path(struct opening *opening, const char *path) {
    struct sockaddr_un address = unix_address(path);
    int error = listen_at(opening, (struct sockaddr *)&address, sizeof address);
    if (error == 0) {
        opening->port->unix_path = strdup(path);
        opening->port->unix_inode = inode_of(path);
    }
    return error;
}

static const char *explain(const struct opening *opening, int error) {
    if (opening->fault)
        return opening->fault;
    if (error == EADDRINUSE && opening->succession && opening->succession->stage == STAGE_STARTING)
        return "Address already in use, and not by a wspress that --takeover could replace";
    return strerror(error);
}

/* Returns the reason for a failure, or NULL. */
static const char *listen_at_place(struct opening *opening, const struct place *place) {
    int error;
    if (place->kind == PLACE_NAME) {
        struct addrinfo *found;
        error =
            getaddrinfo(place->host, NULL, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);
        if (error)
            return gai_strerror(error);
        error = listen_at_each(opening, found, place->port);
        freeaddrinfo(found);
    } else if (place->kind == PLACE_UNIX) {
        error = listen_at_path(opening, place->host);
    } else if (place->kind == PLACE_EVERYWHERE) {
        error = listen_everywhere(opening, place->port);
    } else {
        error = listen_at_ip(opening, place->ip, place->port);
    }
    return error ? explain(opening, error) : NULL;
}

bool port_open(struct port *port, const struct place *place, struct buffer *error) {
    return port_claim(port, place, NULL, error);
}

bool port_claim(struct port *port, const struct place *place, struct succession *succession,
                struct buffer *error) {
    *port = (struct port){0};
    const char *fault = listen_at_place(&(struct opening){port, succession, NULL}, place);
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

void port_begin_serving(struct port *port) {
    for (size_t i = 0; i < port->count; i++) {
        if (port->handovers[i])
            handover_begin(port->handovers[i]);
    }
}

bool port_is_shared(const struct port *port) {
    for (size_t i = 0; i < port->count; i++) {
        if (port->handovers[i] && handover_is_shared(port->handovers[i]))
            return true;
    }
    return false;
}

void port_close(struct port *port) {
    /* While the socket is open no successor takes its file for stale, and its inode is not reused.
     */
    if (port->unix_path && !port_is_shared(port) && inode_of(port->unix_path) == port->unix_inode)
        unlink(port->unix_path);
    free(port->unix_path);
    port->unix_path = NULL;
    while (port->count > 0) {
        /* In this order, a successor that is hung up on finds the address free. */
        close(port->fds[--port->count]);
        handover_free(port->handovers[port->count]);
        port->handovers[port->count] = NULL;
    }
}
