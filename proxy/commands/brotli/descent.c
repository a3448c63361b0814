#include "commands/brotli/descent.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *as_leaf(struct descent *descent, struct bytes part) {
    memcpy(descent->leaf, part.data, part.length);
    descent->leaf[part.length] = '\0';
    return descent->leaf;
}

static bool step_into(struct descent *descent, struct job *job, struct bytes part,
                      const char *shown) {
    int parent = descent->steps[descent->depth].fd;
    const char *name = as_leaf(descent, part);
    bool is_new = mkdirat(parent, name, 0777) == 0;
    if (!is_new && errno != EEXIST)
        return job_fail_system(job, shown);
    int fd = openat(parent, name, O_PATH | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    descent->steps[++descent->depth] = (struct descent_step){fd, is_new, part};
    if (fd < 0 && (errno == ENOTDIR || errno == ELOOP))
        return job_fail(job, shown, "\"%s\" is a link or a file, where a folder is needed", name);
    return fd >= 0 || job_fail_system(job, shown);
}

bool descent_begin(struct descent *descent, struct job *job, int root, struct bytes name,
                   const char *shown) {
    descent->steps[0] = (struct descent_step){.fd = root};
    descent->depth = 0;
    struct bytes rest = name, part;
    while (resource_name_take_part(&rest, &part)) {
        struct bytes ahead = rest;
        if (!resource_name_is_folder(name) &&
            !resource_name_take_part(&ahead, &(struct bytes){0})) {
            as_leaf(descent, part);
            return true;
        }
        if (!step_into(descent, job, part, shown))
            return false;
    }
    descent->leaf[0] = '\0';
    return true;
}

void descent_end(struct descent *descent, bool keeps_folders) {
    for (; descent->depth > 0; descent->depth--) {
        const struct descent_step *step = &descent->steps[descent->depth];
        if (step->fd >= 0)
            close(step->fd);
        if (step->is_new && !keeps_folders)
            unlinkat(step[-1].fd, as_leaf(descent, step->name), AT_REMOVEDIR);
    }
}
