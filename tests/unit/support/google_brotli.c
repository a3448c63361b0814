#include "support/google_brotli.h"

#include <endian.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/unit.h"

enum { DECOMPRESS = -1, UNAVAILABLE = 77 };

static void put_length(struct buffer *out, size_t length) {
    uint32_t head = htole32((uint32_t)length);
    buffer_append(out, (struct bytes){(const uint8_t *)&head, sizeof head});
}

static void put_record(struct buffer *out, struct bytes content) {
    put_length(out, content.length);
    buffer_append(out, content);
}

static bool receive_length(int socket, size_t *length) {
    uint32_t head = 0;
    bool received = recv(socket, &head, sizeof head, MSG_WAITALL) == sizeof head;
    *length = le32toh(head);
    return received;
}

static bool spawn(struct google_brotli *google) {
    int ends[2];
    assert_int_equal(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends), 0);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    char *arguments[] = {"node", GOOGLE_BROTLI_FRONT, GOOGLE_BROTLI_ADDON, "serve", NULL};
    int error = posix_spawnp(&google->process, arguments[0], &actions, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    google->socket = ends[0];
    return error == 0;
}

static int wait_for_exit(struct google_brotli *google) {
    int status = 0;
    assert_int_equal(waitpid(google->process, &status, 0), google->process);
    assert_true(WIFEXITED(status));
    return WEXITSTATUS(status);
}

void google_brotli_open(struct google_brotli *google) {
    *google = (struct google_brotli){0};
    bool spawned = spawn(google);
    size_t length;
    if (spawned && receive_length(google->socket, &length))
        return;
    close(google->socket);
    if (spawned)
        assert_int_equal(wait_for_exit(google), UNAVAILABLE);
    print_message(spawned ? "Node has no headers here, or exports no Brotli dictionaries\n"
                          : "Node is not installed\n");
    skip();
}

void google_brotli_close(struct google_brotli *google) {
    close(google->socket);
    buffer_release(&google->dictionaries);
    assert_int_equal(wait_for_exit(google), 0);
}

void google_brotli_use(struct google_brotli *google, const struct bytes *dictionaries,
                       size_t count) {
    buffer_clear(&google->dictionaries);
    for (size_t i = 0; i < count; i++)
        put_record(&google->dictionaries, dictionaries[i]);
}

static bool ask(struct google_brotli *google, int quality, int window_bits, struct bytes message,
                struct buffer *out) {
    struct buffer settings = {0};
    struct buffer request = {0};
    buffer_print(&settings, "%d %d", quality, window_bits);
    put_record(&request, buffer_bytes(&settings));
    put_record(&request, buffer_bytes(&google->dictionaries));
    put_length(&request, sizeof(uint32_t) + message.length);
    put_record(&request, message);
    assert_int_equal(send(google->socket, request.data, request.length, MSG_NOSIGNAL),
                     request.length);
    buffer_release(&settings);
    buffer_release(&request);

    buffer_clear(out);
    size_t length;
    assert_true(receive_length(google->socket, &length));
    if (length == 0)
        return false;
    assert_true(receive_length(google->socket, &length));
    if (length > 0)
        assert_int_equal(recv(google->socket, buffer_reserve(out, length), length, MSG_WAITALL),
                         length);
    out->length = length;
    return true;
}

void google_brotli_compress(struct google_brotli *google, int quality, int window_bits,
                            struct bytes plain, struct buffer *out) {
    assert_true(ask(google, quality, window_bits, plain, out));
}

bool google_brotli_decompress(struct google_brotli *google, struct bytes stream,
                              struct buffer *out) {
    return ask(google, DECOMPRESS, 0, stream, out);
}
