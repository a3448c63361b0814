/* `wspress brotli list FILE`: a line for each resource of a container. */
#include "commands/brotli/container_file.h"
#include "commands/brotli/resource_name.h"
#include "commands/brotli/subcommands.h"
#include "commands/output.h"
#include "config/spelling.h"

#include <inttypes.h>
#include <time.h>

enum { VALUE_SHOWN_MAX = 200, OUTPUT_BATCH = 64 * 1024 };

static void append_shortened(struct bytes text, size_t most, struct buffer *out) {
    append_escaped(out, bytes_take(&text, most));
    buffer_append_text(out, text.length > 0 ? "...\n" : "\n");
}

static void append_time(const struct metadata *metadata, struct buffer *out) {
    char text[64] = "-";
    time_t seconds = metadata_time(metadata).tv_sec;
    struct tm parts;
    if (metadata->has_time && gmtime_r(&seconds, &parts))
        strftime(text, sizeof text, "%Y-%m-%d %H:%M:%S", &parts);
    buffer_print(out, "%-19s", text);
}

static const char *kind_of(const struct container_entry *entry) {
    if (entry->is_hidden)
        return "hidden";
    if (entry->metadata.name.length == 0)
        return "unnamed";
    return resource_name_is_folder(entry->metadata.name) ? "folder" : "file";
}

static void append_references(const struct chunk_references *references, struct buffer *out) {
    for (size_t i = 0; i < references->count; i++) {
        const struct chunk_reference *reference = &references->items[i];
        buffer_print(out, "    %s dictionary: ", brotli_dictionary_kind_name(reference->kind));
        if (reference->source == REFER_TO_HASH)
            buffer_print(out, "hash %s\n", highway_text(&reference->hash).digits);
        else
            buffer_print(out, "the %s at byte %" PRIu64 "\n",
                         reference->source == REFER_TO_CHUNK ? "chunk" : "resource",
                         reference->offset);
    }
}

static void append_details(const struct container_entry *entry, struct buffer *out) {
    static const char *const labels[] = {
        [ENTRY_RESOURCE] = "    field",
        [ENTRY_FOOTER_METADATA] = "    footer field",
        [ENTRY_GLOBAL_METADATA] = "Global field",
    };
    if (entry->kind == ENTRY_RESOURCE)
        buffer_print(out, "    at byte %" PRIu64 "\n", entry->offset);
    append_references(&entry->references, out);
    struct bytes fields = entry->fields;
    for (struct metadata_field field; metadata_take_field(&fields, &field);) {
        if (field.code[0] > 'Z' || (fields.length == 0 && metadata_is_sealed(entry->fields)))
            continue;
        buffer_print(out, "%s %.2s: ", labels[entry->kind], field.code);
        append_shortened(field.value, VALUE_SHOWN_MAX, out);
    }
}

static void flush(struct container_file *file, struct buffer *out) {
    struct buffer error = {0};
    progress_erase(&file->job->progress);
    print_output(buffer_bytes(out), &error);
    error.failed |= out->failed;
    if (report_error(&error))
        file->has_stopped = file->job->has_carried_on = true;
    buffer_release(&error);
    buffer_clear(out);
}

static void list_entries(struct container_file *file, bool verbose) {
    struct buffer out = {0};
    buffer_print(&out, "%12s %12s  %-19s  %-7s  %s\n", "Size", "Stored", "Modified (UTC)", "Kind",
                 "Name");
    for (struct container_entry entry; container_file_next(file, &entry);) {
        bool is_unread = job_has_failed(file->job);
        if (entry.kind == ENTRY_RESOURCE) {
            buffer_print(&out, "%12" PRIu64 " %12" PRIu64 "  ", entry.size, entry.stored);
            append_time(&entry.metadata, &out);
            buffer_print(&out, "  %-7s  ", is_unread ? "unknown" : kind_of(&entry));
            append_shortened(container_file_name(file, &entry), RESOURCE_NAME_MAX, &out);
        }
        if (verbose && entry.kind != ENTRY_REPEAT)
            append_details(&entry, &out);
        if (is_unread || out.length >= OUTPUT_BATCH)
            flush(file, &out);
    }
    flush(file, &out);
    buffer_release(&out);
}

static void run(struct job *job, const void *given) {
    const struct decoding_order *order = given;
    struct container_file file;
    if (container_file_open(&file, job, order, "Listing"))
        list_entries(&file, order->verbose);
    container_file_close(&file);
}

static const struct option flags[] = {
    {"verbose", DECODING_FIELD(switch, verbose),
     .help = "Also show offsets, dictionaries and custom metadata."},
    HASH_DICTIONARY_FLAG,
    MAX_MESSAGE_FLAG,
    MEMORY_LIMIT_FLAG,
    {0},
};

const struct subcommand list_subcommand = {
    .name = "list",
    .operands = "FILE",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Show what a container holds.",
    .description =
        "Prints a line for each resource of a container (- is standard input). It checks\n"
        "the layout and the metadata, but does not decode the resources.\n",
    .examples = "  wspress brotli list site.sbr\n",
    .flags = flags,
    .order_size = sizeof(struct decoding_order),
    .run = run,
};
