/* `wspress brotli encode`: one stream, from standard input to standard output. */
#include "commands/brotli/compressor.h"
#include "commands/brotli/dictionary_files.h"
#include "commands/brotli/subcommands.h"
#include "commands/output.h"

#include <unistd.h>

/* Pieces of one size make the output the same however the input arrives. */
enum { PIECE_SIZE = 1024 * 1024 };

struct order {
    struct text_list dictionaries;
    int window_bits;
    bool force;
};

static void encode_input(struct job *job, struct brotli_encoder *encoder) {
    struct buffer piece = {0}, out = {0};
    uint64_t whole = job_size_of(STDIN_FILENO), done = 0;
    for (bool is_last = false;
         !is_last && job_read_up_to(job, STDIN_FILENO, "standard input", PIECE_SIZE, &piece);) {
        is_last = piece.length < PIECE_SIZE;
        enum brotli_step step = is_last ? BROTLI_STEP_FINISH : BROTLI_STEP_CONTINUE;
        if (brotli_encode(encoder, buffer_bytes(&piece), step, &out))
            print_output(buffer_bytes(&out), &job->error);
        else
            job_lacks_memory(job);
        done += piece.length;
        job_show_progress(job, "Encoding", done, whole);
        buffer_clear(&piece);
        buffer_clear(&out);
    }
    buffer_release(&piece);
    buffer_release(&out);
}

static void run(struct job *job, const void *given) {
    const struct order *order = given;
    struct dictionary_files files = {0};
    struct compressor compressor = {0};
    if (!order->force && isatty(STDOUT_FILENO))
        job_refuse(job, "will not write compressed bytes to a terminal (--force does)");
    else if (dictionary_files_read(&files, job, order->dictionaries, SIZE_MAX) &&
             dictionary_files_join(&files, job) &&
             compressor_start(&compressor, job, files.joined, order->window_bits))
        encode_input(job, compressor.encoder);
    compressor_release(&compressor);
    dictionary_files_release(&files);
}

static const struct option flags[] = {
    {"dictionary", ORDER_FIELD(struct order, files, dictionaries), .letter = 'D',
     .help = "Refer to this file: serialized if it starts with 91 00, else raw. Repeatable."},
    WINDOW_BITS_FLAG(struct order),
    {"force", ORDER_FIELD(struct order, switch, force), .letter = 'f',
     .help = "Write even to a terminal."},
    {0},
};

const struct subcommand encode_subcommand = {
    .name = "encode",
    .operands = "< INPUT > OUTPUT",
    .summary = "Compress standard input to standard output.",
    .description = "Compresses standard input to one stream on standard output. Without a\n"
                   "dictionary or a large window, any Brotli decoder reads it.\n",
    .examples = "  wspress brotli encode < report.json > report.json.br\n"
                "  wspress brotli encode --dictionary old.js < new.js > patch.br\n",
    .flags = flags,
    .order_size = sizeof(struct order),
    .run = run,
};
