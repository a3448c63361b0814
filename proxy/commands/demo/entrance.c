#include "commands/demo/entrance.h"

#include "net/sockets.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

struct entrance entrance_at(const char *address) {
    struct bytes text = bytes_of(address);
    if (bytes_start_with(text, "unix:"))
        return (struct entrance){.unix_path = address + strlen("unix:"), .host = "localhost"};

    bool bracketed = bytes_start_with(text, "[");
    bytes_take(&text, bracketed);
    struct bytes host = bytes_take_until(&text, bracketed ? ']' : ':');
    if (bytes_equal(host, "::") || bytes_equal(host, "0.0.0.0"))
        host = BYTES("127.0.0.1");
    struct entrance entrance = {0};
    ip_address_parse(host, &entrance.ip);
    ip_address_set_port(&entrance.ip, (uint16_t)strtoul(strrchr(address, ':') + 1, NULL, 10));
    ip_address_text(&entrance.ip, entrance.host);
    return entrance;
}

static int connect_to(const struct sockaddr *address, socklen_t size) {
    int fd = socket_new(address->sa_family);
    if (fd < 0 || connect(fd, address, size) == 0 || errno == EINPROGRESS)
        return fd;
    int error = errno;
    close(fd);
    errno = error;
    return -1;
}

int entrance_connect(const struct entrance *entrance) {
    if (!entrance->unix_path)
        return connect_to(&entrance->ip.any, ip_address_size(&entrance->ip));
    struct sockaddr_un address = unix_address(entrance->unix_path);
    return connect_to((const struct sockaddr *)&address, sizeof address);
}
