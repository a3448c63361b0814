#include "net/dictionary_store.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { READ_SIZE = 64 * 1024 };

struct stored_dictionary {
    const char *path;
    struct link_dictionary *dictionary;
};

/* Stops once there is more than any dictionary may have. */
static const char *read_regular_file(int fd, struct buffer *contents) {
    struct stat status;
    if (fstat(fd, &status) != 0 || !S_ISREG(status.st_mode))
        return "it is not a regular file";
    while (contents->length <= LINK_DICTIONARY_BYTES_MAX) {
        uint8_t *end = buffer_reserve(contents, READ_SIZE);
        ssize_t count = end ? read(fd, end, READ_SIZE) : -1;
        if (count == 0)
            break;
        if (count < 0)
            return strerror(end ? errno : ENOMEM);
        contents->length += (size_t)count;
    }
    return NULL;
}

static const char *read_file(const char *path, struct buffer *contents) {
    /* Opening a FIFO would else wait for a writer. */
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    if (fd < 0)
        return strerror(errno);
    const char *refusal = read_regular_file(fd, contents);
    close(fd);
    return refusal;
}

static struct link_dictionary *hold_equal(const struct dictionary_store *store,
                                          struct bytes contents) {
    for (size_t i = 0; store && i < store->count; i++) {
        struct link_dictionary *dictionary = store->files[i].dictionary;
        if (bytes_same(buffer_bytes(&dictionary->file), contents))
            return link_dictionary_hold(dictionary);
    }
    return NULL;
}

static struct link_dictionary *add_file(struct dictionary_store *store,
                                        const struct dictionary_store *earlier, const char *path,
                                        const char **refusal) {
    struct stored_dictionary *files = reallocarray(store->files, store->count + 1, sizeof *files);
    if (files)
        store->files = files;
    struct buffer contents = {0};
    struct link_dictionary *dictionary = NULL;
    *refusal = files ? read_file(path, &contents) : strerror(ENOMEM);
    if (files && !*refusal) {
        dictionary = hold_equal(store, buffer_bytes(&contents));
        if (!dictionary)
            dictionary = hold_equal(earlier, buffer_bytes(&contents));
        if (!dictionary)
            dictionary = link_dictionary_new(buffer_bytes(&contents), refusal);
    }
    buffer_release(&contents);
    if (dictionary)
        files[store->count++] = (struct stored_dictionary){path, dictionary};
    return dictionary;
}

static struct link_dictionary *find_path(const struct dictionary_store *store, const char *path) {
    for (size_t i = 0; i < store->count; i++) {
        if (strcmp(store->files[i].path, path) == 0)
            return store->files[i].dictionary;
    }
    return NULL;
}

static void add_distinct(struct dictionary_list *list, const struct link_dictionary *dictionary) {
    for (size_t i = 0; i < list->count; i++) {
        if (list->items[i] == dictionary)
            return;
    }
    list->items[list->count++] = dictionary;
}

bool dictionary_store_load(struct dictionary_store *store, const struct dictionary_store *earlier,
                           struct text_list paths, struct dictionary_list *list,
                           struct buffer *error) {
    *list = (struct dictionary_list){0};
    for (size_t i = 0; i < paths.count; i++) {
        const char *refusal = NULL;
        const struct link_dictionary *dictionary = find_path(store, paths.items[i]);
        if (!dictionary)
            dictionary = add_file(store, earlier, paths.items[i], &refusal);
        if (!dictionary) {
            buffer_print(error, "dictionary %s: %s", paths.items[i], refusal);
            return false;
        }
        add_distinct(list, dictionary);
    }
    return true;
}

void dictionary_store_release(struct dictionary_store *store) {
    for (size_t i = 0; i < store->count; i++)
        link_dictionary_release(store->files[i].dictionary);
    free(store->files);
}
