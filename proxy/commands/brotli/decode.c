/* `wspress brotli decode`: one stream, from standard input to standard output. */
#include "codec/brotli/container/chunk.h"
#include "codec/brotli/decode/decoder.h"
#include "commands/amounts.h"
#include "commands/brotli/decoding.h"
#include "commands/brotli/dictionary_files.h"
#include "commands/brotli/subcommands.h"
#include "commands/output.h"

#include <inttypes.h>
#include <unistd.h>

enum { PIECE_SIZE = 256 * 1024 };

static const char input_name[] = "standard input";

struct decoding {
    struct job *job;
    const struct decoding_order *order;
    struct brotli_decoder *decoder;
    struct buffer input, output;
    struct bytes unread; /* of `input` */
    uint64_t read, written;
};

/* Takes what has come, without waiting for more. False at the end, or on failure. */
static bool read_more(struct decoding *decoding) {
    uint8_t *into = decoding->input.data;
    ssize_t count = job_read(decoding->job, STDIN_FILENO, input_name, into, PIECE_SIZE);
    decoding->input.length = count > 0 ? (size_t)count : 0;
    decoding->unread = buffer_bytes(&decoding->input);
    decoding->read += decoding->input.length;
    return count > 0;
}

static enum brotli_status decode_piece(struct decoding *decoding) {
    uint64_t allowed = decoding_most_output(decoding->order) - decoding->written;
    enum brotli_status status =
        brotli_decode(decoding->decoder, &decoding->unread, &decoding->output,
                      allowed < PIECE_SIZE ? (size_t)allowed : PIECE_SIZE);
    if (status == BROTLI_FULL && allowed <= PIECE_SIZE)
        job_fail(decoding->job, input_name, "it decodes to more than %s (see --max-message)",
                 amount_size(decoding->order->max_message).text);
    else if (status <= BROTLI_ENDED)
        print_output(buffer_bytes(&decoding->output), &decoding->job->error);
    decoding->written += decoding->output.length;
    buffer_clear(&decoding->output);
    return status;
}

static void explain_corruption(struct decoding *decoding) {
    if (decoding->read == decoding->input.length &&
        bytes_start_with(buffer_bytes(&decoding->input), CONTAINER_SIGNATURE)) {
        job_fail(decoding->job, input_name, "it is a container, which wspress brotli unpack reads");
        return;
    }
    /* A stream does not say which dictionaries it was made with. */
    job_fail(decoding->job, input_name, "the stream is corrupt, or needs %s: %s",
             decoding->order->dictionaries.count > 0 ? "another dictionary" : "a --dictionary",
             brotli_decoder_fault(decoding->decoder));
}

static void judge(struct decoding *decoding, enum brotli_status status) {
    struct job *job = decoding->job;
    uint64_t end = decoding->read - decoding->unread.length;
    if (status == BROTLI_ENDED && (decoding->unread.length > 0 || read_more(decoding)))
        job_fail(job, input_name, "there are trailing bytes after the stream's %" PRIu64, end);
    else if (status == BROTLI_NEEDS_INPUT)
        job_fail(job, input_name,
                 end > 0 ? "the stream is truncated" : "it is empty, not a stream");
    else if (status == BROTLI_CORRUPT)
        explain_corruption(decoding);
    else if (status == BROTLI_OVER_LIMIT)
        job_fail(job, input_name, "%s (see --memory-limit)",
                 brotli_decoder_fault(decoding->decoder));
    else if (status == BROTLI_NO_MEMORY)
        job_lacks_memory(job);
}

static void decode_input(struct decoding *decoding) {
    bool shows_progress = !isatty(STDOUT_FILENO);
    enum brotli_status status = BROTLI_NEEDS_INPUT;
    while (!job_has_failed(decoding->job) &&
           (status == BROTLI_FULL || (status == BROTLI_NEEDS_INPUT && read_more(decoding)))) {
        status = decode_piece(decoding);
        if (shows_progress)
            job_show_progress(decoding->job, "Decoding", decoding->written, 0);
    }
    judge(decoding, status);
}

static void decode_with(struct job *job, const struct decoding_order *order,
                        const struct brotli_dictionary *dictionary, size_t memory) {
    struct brotli_limits limits = {.large_window = true, .memory = size_max(memory, 1)};
    struct pool *pool = pool_new();
    struct decoding decoding = {
        job, order, .decoder = pool ? brotli_decoder_new(dictionary, pool, limits) : NULL};
    if (decoding.decoder && buffer_reserve(&decoding.input, PIECE_SIZE))
        decode_input(&decoding);
    else
        job_lacks_memory(job);
    buffer_release(&decoding.input);
    buffer_release(&decoding.output);
    brotli_decoder_free(decoding.decoder);
    pool_free(pool);
}

static void run(struct job *job, const void *given) {
    const struct decoding_order *order = given;
    struct dictionary_files files = {0};
    size_t memory = decoding_most_memory(order);
    if (isatty(STDIN_FILENO))
        job_refuse(job, "expected a stream on standard input, which is a terminal");
    else if (dictionary_files_read(&files, job, order->dictionaries, memory) &&
             dictionary_files_join(&files, job))
        decode_with(job, order, files.joined, memory - files.size);
    dictionary_files_release(&files);
}

static const struct option flags[] = {
    {"dictionary", DECODING_FIELD(files, dictionaries), .letter = 'D',
     .help = "A file that the stream was made with. Repeatable, in the same order."},
    MAX_MESSAGE_FLAG,
    MEMORY_LIMIT_FLAG,
    {0},
};

const struct subcommand decode_subcommand = {
    .name = "decode",
    .operands = "< INPUT > OUTPUT",
    .summary = "Decompress standard input to standard output.",
    .description = "Decompresses one Brotli or Shared Brotli stream, with a window of any size.\n",
    .examples = "  wspress brotli decode < report.json.br > report.json\n"
                "  wspress brotli decode --dictionary old.js < patch.br > new.js\n",
    .flags = flags,
    .order_size = sizeof(struct decoding_order),
    .run = run,
};
