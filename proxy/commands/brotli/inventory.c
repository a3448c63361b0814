#include "commands/brotli/inventory.h"

#include "base/json.h"
#include "commands/brotli/resource_name.h"

#include <errno.h>
#include <fts.h>
#include <search.h>
#include <sys/stat.h>

struct search {
    struct inventory *inventory;
    struct job *job;
    struct stat output; /* zeroed if there is none yet */
    void *names;        /* a tree */
    size_t shared;      /* the length of the folder that holds all absolute operands */
    size_t dropped;     /* how much of the present operand is no part of the names */
    struct buffer name;
};

/* A relative path is kept. Of one that starts or climbs elsewhere, the last part is enough. */
static size_t most_to_drop(const char *path) {
    bool is_elsewhere = path[0] == '/';
    struct bytes rest = bytes_of(path), last = {rest.data, 0};
    for (struct bytes part; resource_name_take_part(&rest, &part); last = part)
        is_elsewhere |= bytes_equal(part, "..");
    size_t start = (size_t)(last.data - (const uint8_t *)path);
    return is_elsewhere ? start + (bytes_equal(last, "..") ? last.length : 0) : 0;
}

static bool is_plainly_absolute(const char *path) {
    return path[0] == '/' && !strstr(path, "/../") && strcmp(strrchr(path, '/'), "/..") != 0;
}

/* Absolute paths lose only the folder that they all lie in, so that their names stay apart. */
static size_t shared_folder_length(struct text_list paths) {
    const char *first = NULL;
    size_t length = SIZE_MAX;
    for (size_t i = 0; i < paths.count; i++) {
        const char *path = paths.items[i];
        if (!is_plainly_absolute(path))
            continue;
        first = first ? first : path;
        size_t most = size_min(length, most_to_drop(path));
        length = 0;
        for (size_t at = 0; at < most && path[at] == first[at]; at++)
            length = path[at] == '/' ? at + 1 : length;
    }
    return length;
}

static struct bytes name_of(struct search *search, const char *path, bool is_folder) {
    struct bytes rest = bytes_of(path);
    bytes_take(&rest, search->dropped);
    buffer_clear(&search->name);
    for (struct bytes part; resource_name_take_part(&rest, &part);) {
        buffer_append(&search->name, part);
        buffer_append_text(&search->name, "/");
    }
    return (struct bytes){search->name.data,
                          search->name.length - (!is_folder && search->name.length > 0)};
}

static int compare_names(const void *a, const void *b) {
    return strcmp(a, b);
}

static bool add(struct search *search, const FTSENT *found) {
    struct job *job = search->job;
    bool is_folder = found->fts_info == FTS_DP;
    struct bytes name = name_of(search, found->fts_path, is_folder);
    if (search->name.failed)
        return job_lacks_memory(job);
    if (is_folder && name.length == 0)
        return true;
    const char *fault =
        text_validate(&name, false) ? resource_name_fault(name) : "its name is not UTF-8";
    if (fault)
        return job_fail(job, found->fts_path, "%s", fault);
    struct item *item = arena_take(&job->arena, 1, sizeof *item);
    const char *path = arena_copy(&job->arena, bytes_of(found->fts_path));
    const char *copy = arena_copy(&job->arena, name);
    const char **known = item && path && copy ? tsearch(copy, &search->names, compare_names) : NULL;
    if (!known)
        return job_lacks_memory(job);
    if (*known != copy)
        return job_fail(job, path, "would be the second resource with the name \"%s\"", copy);
    *item = (struct item){NULL, path, copy, found->fts_statp->st_mtim};
    struct inventory *inventory = search->inventory;
    *(inventory->last ? &inventory->last->next : &inventory->first) = item;
    inventory->last = item;
    inventory->size += is_folder ? 0 : (uint64_t)found->fts_statp->st_size;
    return true;
}

static bool leave_out(struct search *search, const FTSENT *found, const char *note) {
    job_note(search->job, found->fts_path, note);
    return true;
}

/* A folder's `fts_number` says whether anything in it is stored. */
static bool visit(struct search *search, FTSENT *found) {
    switch (found->fts_info) {
    case FTS_D:
        return true;
    case FTS_DP:
        found->fts_parent->fts_number = 1;
        return found->fts_number || add(search, found);
    case FTS_DNR:
    case FTS_ERR:
    case FTS_NS:
        return job_fail(search->job, found->fts_path, "%s", strerror(found->fts_errno));
    default:
        break;
    }
    if (found->fts_info != FTS_F && found->fts_level > FTS_ROOTLEVEL)
        return leave_out(search, found, "left out, as it is a link or a special file");
    if (found->fts_statp->st_ino == search->output.st_ino &&
        found->fts_statp->st_dev == search->output.st_dev)
        return found->fts_level > FTS_ROOTLEVEL
                   ? leave_out(search, found, "left out, as it is the container itself")
                   : job_fail(search->job, found->fts_path, "cannot be packed into itself");
    found->fts_parent->fts_number = 1;
    return add(search, found);
}

static int compare_found(const FTSENT **a, const FTSENT **b) {
    return strcmp((*a)->fts_name, (*b)->fts_name);
}

static bool search_operand(struct search *search, const char *path) {
    char *paths[] = {(char *)path, NULL};
    FTS *tree = fts_open(paths, FTS_PHYSICAL | FTS_COMFOLLOW | FTS_NOCHDIR, compare_found);
    if (!tree)
        return job_fail_system(search->job, path);
    search->dropped = is_plainly_absolute(path) ? search->shared : most_to_drop(path);
    for (;;) {
        errno = 0;
        FTSENT *found = fts_read(tree);
        if (!found && errno != 0)
            job_fail_system(search->job, path);
        if (!found || !visit(search, found))
            break;
        job_show_progress(search->job, "Searching", search->inventory->size, 0);
    }
    fts_close(tree);
    return !job_has_failed(search->job);
}

static void leave_to_arena(void *name) {
    (void)name;
}

bool inventory_take(struct inventory *inventory, struct job *job, struct text_list paths,
                    const char *output) {
    struct search search = {inventory, job, .shared = shared_folder_length(paths)};
    if (lstat(output, &search.output) != 0)
        search.output = (struct stat){0};
    for (size_t i = 0; i < paths.count && search_operand(&search, paths.items[i]);)
        i++;
    tdestroy(search.names, leave_to_arena);
    buffer_release(&search.name);
    return !job_has_failed(job);
}
