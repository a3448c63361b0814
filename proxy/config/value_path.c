/* Paths of files, and the user who opens them. */
#include "config/value.h"

#include <ctype.h>
#include <limits.h>
#include <unistd.h>

static bool is_path(struct bytes text) {
    for (size_t i = 0; i < text.length; i++)
        if (iscntrl(text.data[i]))
            return false;
    return text.length > 0 && text.length < PATH_MAX;
}

const char *parse_path(struct parsing *parsing, struct bytes text) {
    if (!is_path(text)) {
        refuse(parsing, "a path, without control characters");
        return NULL;
    }
    if (text.data[0] == '/')
        return arena_copy(parsing->arena, text);
    char working[PATH_MAX];
    const char *folder = parsing->folder ? parsing->folder : getcwd(working, sizeof working);
    if (!folder) {
        refuse(parsing, "an absolute path, as the working directory is gone");
        return NULL;
    }
    if (bytes_start_with(text, "./"))
        bytes_take(&text, 2);
    return arena_print(parsing->arena, "%s/%.*s", strcmp(folder, "/") == 0 ? "" : folder,
                       (int)text.length, (const char *)text.data);
}

static bool parse_one_path(struct parsing *parsing, struct bytes text, void *field) {
    const char **path = field;
    bool unset = means_unset(parsing->option, text);
    *path = unset ? NULL : parse_path(parsing, text);
    return unset || *path;
}

static void print_path(const struct option *option, const void *field, struct buffer *out) {
    const char *path = *(const char *const *)field;
    buffer_append_text(out, path ? path : option->unset);
}

const struct value_type path_type = {"FILE", sizeof(char *), parse_one_path, print_path};

/* /dev/stdout cannot be opened if it is a socket, and a recording is not written through a link. */
static bool parse_destination(struct parsing *parsing, struct bytes text, void *field) {
    if (!bytes_equal(text, STANDARD_OUTPUT) && !bytes_match(text, "stdout") &&
        !bytes_equal(text, "/dev/stdout"))
        return parse_one_path(parsing, text, field);
    *(const char **)field = STANDARD_OUTPUT;
    return true;
}

const struct value_type destination_type = {"FILE", sizeof(char *), parse_destination, print_path};

/* Moves what stands before the next comma to `item`. A comma within a path is written `\,`. */
static void take_listed_path(struct bytes *list, struct buffer *item) {
    buffer_clear(item);
    while (list->length > 0 && list->data[0] != ',') {
        if (bytes_start_with(*list, "\\,"))
            bytes_take(list, 1);
        buffer_append(item, bytes_take(list, 1));
    }
    bytes_take(list, 1);
}

static bool parse_paths(struct parsing *parsing, struct bytes text, void *field) {
    struct text_list *list = field;
    *list = (struct text_list){0};
    if (means_unset(parsing->option, text))
        return true;
    list->items = arena_take(parsing->arena, count_words(text), sizeof *list->items);
    struct buffer item = {0};
    bool valid = list->items != NULL;
    while (valid && text.length > 0) {
        take_listed_path(&text, &item);
        struct bytes name = bytes_trim(buffer_bytes(&item));
        parsing->arena->failed |= item.failed;
        const char *path = count_words(name) > 0 ? parse_path(parsing, name) : NULL;
        if (path)
            list->items[list->count++] = path;
        else
            valid = count_words(name) == 0 && refuse(parsing, "paths with one comma between them");
    }
    buffer_release(&item);
    return valid;
}

static void print_paths(const struct option *option, const void *field, struct buffer *out) {
    const struct text_list *list = field;
    for (size_t i = 0; i < list->count; i++) {
        if (i > 0) /* A final backslash must not escape the separator. */
            buffer_append_text(out, strchr(list->items[i - 1], '\\') ? " , " : ", ");
        for (const char *letter = list->items[i]; *letter; letter++)
            buffer_print(out, "%s%c", *letter == ',' ? "\\" : "", *letter);
    }
    if (list->count == 0)
        buffer_append_text(out, option->unset);
}

const struct value_type paths_type = {"FILES", sizeof(struct text_list), parse_paths, print_paths};

static bool parse_user(struct parsing *parsing, struct bytes text, void *field) {
    struct user_setting *user = field;
    *user = (struct user_setting){0};
    if (means_unset(parsing->option, text))
        return true;
    bool has_group = bytes_contain(text, ":");
    struct bytes name = bytes_take_until(&text, ':');
    if (!is_made_of(name, "-_.$@") || (has_group && !is_made_of(text, "-_.$@")))
        return refuse(parsing, "NAME or NAME:GROUP");
    user->name = arena_copy(parsing->arena, name);
    user->group = has_group ? arena_copy(parsing->arena, text) : NULL;
    return !parsing->arena->failed;
}

static void print_user(const struct option *option, const void *field, struct buffer *out) {
    const struct user_setting *user = field;
    buffer_append_text(out, user->name ? user->name : option->unset);
    if (user->group)
        buffer_print(out, ":%s", user->group);
}

const struct value_type user_type = {"NAME[:GROUP]", sizeof(struct user_setting), parse_user,
                                     print_user};
