#include "net/sockets.h"

#include <netinet/tcp.h>
#include <string.h>
#include <unistd.h>

/* SO_ORIGINAL_DST and IP6T_SO_ORIGINAL_DST, whose headers clash with the C library's. */
enum { ORIGINAL_DESTINATION = 80 };

int socket_new(int family) {
    int fd = socket(family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd >= 0 && family != AF_UNIX) {
        int on = 1;
        setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
        setsockopt(fd, SOL_SOCKET, SO_KEEPALIVE, &on, sizeof on);
    }
    return fd;
}

union ip_address socket_local_address(int fd) {
    union ip_address address = {0};
    getsockname(fd, &address.any, &(socklen_t){sizeof address});
    ip_address_unmap(&address);
    return address;
}

union ip_address socket_peer_address(int fd) {
    union ip_address address = {0};
    getpeername(fd, &address.any, &(socklen_t){sizeof address});
    ip_address_unmap(&address);
    return address;
}

bool socket_original_destination(int fd, union ip_address *address) {
    union ip_address local = socket_local_address(fd);
    int level = local.any.sa_family == AF_INET ? IPPROTO_IP : IPPROTO_IPV6;
    *address = (union ip_address){0};
    return getsockopt(fd, level, ORIGINAL_DESTINATION, address,
                      &(socklen_t){ip_address_size(&local)}) == 0 &&
           !ip_address_equal(address, &local);
}

bool socket_peer_is_self(int fd) {
    struct ucred peer;
    return getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){sizeof peer}) == 0 &&
           peer.pid == getpid();
}

struct sockaddr_un unix_address(const char *path) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    memcpy(address.sun_path, path, strnlen(path, sizeof address.sun_path - 1));
    return address;
}
