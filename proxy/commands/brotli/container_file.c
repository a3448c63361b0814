#include "commands/brotli/container_file.h"

#include "config/spelling.h"

#include <errno.h>
#include <unistd.h>

/* Of a name in an error. */
enum { NAME_SHOWN_MAX = 200 };

static bool read_at(void *context, uint64_t offset, uint8_t *into, size_t length) {
    struct container_file *file = context;
    if (file->content.length > 0) {
        memcpy(into, file->content.data + offset, length);
        return true;
    }
    for (size_t done = 0; done < length;) {
        ssize_t count = pread(file->fd, into + done, length - done, (off_t)(offset + done));
        if (count <= 0) {
            file->has_stopped = true;
            return job_fail(file->job, file->path, "%s",
                            count < 0 ? strerror(errno) : "it has shrunk while it was read");
        }
        done += (size_t)count;
    }
    return true;
}

static bool goes_on(void *context, uint64_t decoded) {
    struct container_file *file = context;
    job_show_progress(file->job, file->verb, decoded, 0);
    file->has_stopped |= !job_goes_on(file->job);
    return !file->has_stopped;
}

static const char *hint_for(const struct container_fault *fault) {
    static const char *const hints[CONTAINER_STOPPED + 1] = {
        [CONTAINER_NEEDS_DICTIONARY] = " (see --dictionary)",
        [CONTAINER_OVER_OUTPUT] = " (see --max-message)",
        [CONTAINER_OVER_MEMORY] = " (see --memory-limit)",
    };
    return hints[fault->kind] ? hints[fault->kind] : "";
}

/* The reader jumps about, so what comes through a pipe is held whole. */
static bool find_size(struct container_file *file, size_t memory) {
    file->size = job_size_of(file->fd);
    if (file->size > 0)
        return true;
    if (!job_read_up_to(file->job, file->fd, file->path, memory / 2 + 1, &file->content))
        return false;
    file->size = file->content.length;
    return file->size <= memory / 2 ||
           job_fail(file->job, file->path, "is too large to read from a pipe (see --memory-limit)");
}

bool container_file_open(struct container_file *file, struct job *job,
                         const struct decoding_order *order, const char *verb) {
    const char *path = job->operands.items[0];
    bool is_input = strcmp(path, "-") == 0;
    *file = (struct container_file){job, verb, is_input ? "standard input" : path,
                                    .fd = is_input ? STDIN_FILENO : job_open(job, path)};
    size_t memory = decoding_most_memory(order);
    if (file->fd < 0 ||
        !dictionary_files_read(&file->dictionaries, job, order->dictionaries, memory) ||
        !find_size(file, memory - file->dictionaries.size))
        return false;
    struct container_source source = {file->size, read_at, goes_on, file};
    struct container_options terms = {
        .dictionaries = file->dictionaries.contents,
        .dictionary_count = order->dictionaries.count,
        .most_output = decoding_most_output(order),
        .most_memory = memory - file->dictionaries.size - file->content.length,
    };
    struct container_fault fault;
    file->container = container_open(source, terms, &fault);
    return file->container || job_fail(job, file->path, "%s%s", fault.text, hint_for(&fault));
}

void container_file_close(struct container_file *file) {
    if (file->container && container_has_guessed(file->container))
        job_note(file->job, file->path,
                 "note: its hashes match no --dictionary, so that was used without a check");
    container_close(file->container);
    dictionary_files_release(&file->dictionaries);
    buffer_release(&file->content);
    buffer_release(&file->name);
    if (file->fd > STDIN_FILENO)
        close(file->fd);
}

struct bytes container_file_name(struct container_file *file, const struct container_entry *entry) {
    if (entry->metadata.name.length > 0)
        return entry->metadata.name;
    buffer_clear(&file->name);
    buffer_print(&file->name, "resource-%zu", entry->number);
    return buffer_bytes(&file->name);
}

bool container_file_fail(struct container_file *file, const struct container_entry *entry,
                         const char *reason) {
    const struct container_fault *fault = container_fault(file->container);
    struct buffer subject = {0};
    buffer_append_text(&subject, file->path);
    if (entry->kind == ENTRY_RESOURCE) {
        struct bytes name = container_file_name(file, entry);
        buffer_append_text(&subject, ": ");
        append_escaped(&subject, bytes_take(&name, NAME_SHOWN_MAX));
        buffer_append_text(&subject, name.length > 0 ? "..." : "");
    }
    buffer_print(&subject, "%s", "");
    job_fail(file->job, subject.failed ? file->path : (const char *)subject.data, "%s%s",
             reason ? reason : fault->text, reason ? "" : hint_for(fault));
    buffer_release(&subject);
    return false;
}

bool container_file_next(struct container_file *file, struct container_entry *entry) {
    if (file->has_stopped || file->job->is_interrupted)
        return false;
    job_carry_on(file->job);
    enum container_step step = container_next(file->container, entry);
    /* No resource depends on the other metadata, so a dictionary is not demanded for it. */
    if (step == CONTAINER_FAULT &&
        (entry->kind == ENTRY_RESOURCE ||
         container_fault(file->container)->kind != CONTAINER_NEEDS_DICTIONARY))
        container_file_fail(file, entry, NULL);
    return step != CONTAINER_DONE && !file->has_stopped;
}
