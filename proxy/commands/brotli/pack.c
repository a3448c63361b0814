/* `wspress brotli pack OUT FILE...`: a container of files and folders. */
#include "codec/brotli/container/writer.h"
#include "commands/brotli/compressor.h"
#include "commands/brotli/dictionary_files.h"
#include "commands/brotli/inventory.h"
#include "commands/brotli/new_file.h"
#include "commands/brotli/resource_name.h"
#include "commands/brotli/subcommands.h"

#include <unistd.h>

struct order {
    struct text_list dictionaries;
    int window_bits;
    bool by_hash, force;
};

struct packing {
    struct job *job;
    const struct order *order;
    struct inventory inventory;
    struct dictionary_files dictionaries;
    /* The first is for metadata and dictionaries, which must be readable without one. */
    struct compressor plain_compressor, compressor;
    struct container_coding plain_coding, coding;
    struct container_writer writer;
    struct new_file file;
    struct buffer piece;
    uint64_t done;
};

static bool drain(struct packing *packing) {
    if (packing->writer.failed)
        return job_lacks_memory(packing->job);
    return new_file_write(&packing->file, packing->job, container_writer_take(&packing->writer)) &&
           job_goes_on(packing->job);
}

static bool embed(struct packing *packing, struct bytes content) {
    container_begin_resource(&packing->writer, &packing->plain_coding, true);
    while (content.length > 0 && drain(packing))
        container_write_data(&packing->writer, bytes_take(&content, CONTAINER_PART_SIZE));
    container_end_resource(&packing->writer);
    return drain(packing);
}

static bool refer_to_dictionaries(struct packing *packing) {
    struct chunk_references *references = &packing->coding.references;
    for (size_t i = 0; i < packing->dictionaries.paths.count; i++) {
        struct bytes content = packing->dictionaries.contents[i];
        struct chunk_reference reference = {
            packing->order->by_hash ? REFER_TO_HASH : REFER_TO_RESOURCE,
            brotli_dictionary_kind_of(content), container_writer_offset(&packing->writer),
            highway_of(CONTAINER_KEY, content)};
        if (!chunk_add_reference(references, reference))
            return job_refuse(packing->job,
                              "a container takes at most 15 raw dictionaries and 1 serialized one");
        if (!packing->order->by_hash && !embed(packing, content))
            return false;
    }
    return true;
}

static void pack_content(struct packing *packing, const char *path) {
    int fd = job_open(packing->job, path);
    if (fd < 0)
        return;
    struct buffer *piece = &packing->piece;
    do {
        buffer_clear(piece);
        if (!job_read_up_to(packing->job, fd, path, CONTAINER_PART_SIZE, piece))
            break;
        container_write_data(&packing->writer, buffer_bytes(piece));
        packing->done += piece->length;
        job_show_progress(packing->job, "Packing", packing->done, packing->inventory.size);
    } while (piece->length == CONTAINER_PART_SIZE && drain(packing));
    close(fd);
}

static bool pack_item(struct packing *packing, const struct item *item) {
    struct metadata metadata = {.name = bytes_of(item->name)};
    metadata_set_time(&metadata, item->time);
    buffer_clear(&packing->piece);
    metadata_append(&metadata, &packing->piece);
    packing->writer.failed |= packing->piece.failed;
    container_write_metadata(&packing->writer, CHUNK_METADATA, buffer_bytes(&packing->piece),
                             &packing->plain_coding);
    container_begin_resource(&packing->writer, &packing->coding, false);
    if (!resource_name_is_folder(metadata.name))
        pack_content(packing, item->path);
    container_end_resource(&packing->writer);
    return drain(packing);
}

static void pack_all(struct packing *packing) {
    container_writer_start(&packing->writer, CONTAINER_FULL);
    bool sound = refer_to_dictionaries(packing);
    for (const struct item *item = packing->inventory.first; sound && item; item = item->next)
        sound = pack_item(packing, item);
    if (sound) {
        container_writer_finish(&packing->writer, &packing->plain_coding);
        drain(packing);
    }
    container_writer_release(&packing->writer);
}

static bool start_compressors(struct packing *packing) {
    int bits = packing->order->window_bits;
    int plain_bits =
        bits < BROTLI_ENCODE_WINDOW_BITS_PLAIN ? bits : BROTLI_ENCODE_WINDOW_BITS_PLAIN;
    if (!dictionary_files_read(&packing->dictionaries, packing->job, packing->order->dictionaries,
                               SIZE_MAX) ||
        !dictionary_files_join(&packing->dictionaries, packing->job) ||
        !compressor_start(&packing->plain_compressor, packing->job, NULL, plain_bits) ||
        !compressor_start(&packing->compressor, packing->job, packing->dictionaries.joined, bits))
        return false;
    packing->plain_coding.encoder = packing->plain_compressor.encoder;
    packing->coding.encoder = packing->compressor.encoder;
    packing->coding.has_large_window = bits > plain_bits;
    return true;
}

static void run(struct job *job, const void *given) {
    const struct order *order = given;
    const char *output = job->operands.items[0];
    struct text_list paths = {job->operands.count - 1, job->operands.items + 1};
    struct packing packing = {job, order, .file = new_file_for_output(output, order->force)};
    if (order->by_hash && order->dictionaries.count == 0)
        job_refuse(job, "--by-hash needs a --dictionary");
    else if (strcmp(output, "-") == 0)
        job_refuse(job, "pack writes to a file, not to standard output");
    else if (inventory_take(&packing.inventory, job, paths, output) &&
             start_compressors(&packing) && new_file_open(&packing.file, job)) {
        pack_all(&packing);
        new_file_finish(&packing.file, job);
    }
    buffer_release(&packing.piece);
    compressor_release(&packing.compressor);
    compressor_release(&packing.plain_compressor);
    dictionary_files_release(&packing.dictionaries);
}

static const struct option flags[] = {
    {"dictionary", ORDER_FIELD(struct order, files, dictionaries), .letter = 'D',
     .help = "Compress each file against this one, and store it once, hidden. Repeatable."},
    {"by-hash", ORDER_FIELD(struct order, switch, by_hash),
     .help = "Store only the dictionaries' hashes. `unpack` then needs the files."},
    WINDOW_BITS_FLAG(struct order),
    {"force", ORDER_FIELD(struct order, switch, force), .letter = 'f',
     .help = "Replace OUT if it exists."},
    {0},
};

const struct subcommand pack_subcommand = {
    .name = "pack",
    .operands = "OUT FILE...",
    .least_operands = 2,
    .most_operands = SIZE_MAX,
    .summary = "Make a container of files and folders.",
    .description =
        "Writes the container OUT, with the name, time and content of each file. A folder\n"
        "stands for all that is in it, but for links and special files. A relative path\n"
        "is kept as the name. Absolute paths lose the folder that they all lie in, and\n"
        "one with .. in it keeps only its last part.\n",
    .examples = "  wspress brotli pack site.sbr site\n"
                "  wspress brotli pack --dictionary old.js --by-hash update.sbr new.js\n",
    .flags = flags,
    .order_size = sizeof(struct order),
    .run = run,
};
