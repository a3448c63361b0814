/* `wspress brotli SUBCOMMAND ...`: picks the subcommand, and reports how it ended. */
#include "commands/arguments.h"
#include "commands/brotli/subcommands.h"
#include "commands/commands.h"
#include "commands/output.h"

#include <signal.h>
#include <unistd.h>

static const struct subcommand *const subcommands[] = {
    &encode_subcommand,
    &decode_subcommand,
    &pack_subcommand,
    &list_subcommand,
    &unpack_subcommand,
    &train_subcommand,
    NULL,
};

static void print_help(struct job *job) {
    struct buffer help = {0};
    buffer_append_text(&help, "Usage: wspress brotli COMMAND [OPTIONS] ...\n\n"
                              "Brotli (RFC 7932) and Shared Brotli (RFC 9841) on files.\n\n");
    for (const struct subcommand *const *row = subcommands; *row; row++)
        buffer_print(&help, "  %-8s%s\n", (*row)->name, (*row)->summary);
    buffer_append_text(&help, "\n`wspress brotli COMMAND --help` lists a command's options.\n");
    print_output(buffer_bytes(&help), &job->error);
    job->error.failed |= help.failed;
    buffer_release(&help);
}

static void dispatch(const char *name, char *const *arguments, struct job *job) {
    struct suggestion suggestion = {.typed = bytes_of(name)};
    for (const struct subcommand *const *row = subcommands; *row; row++) {
        if (strcmp(name, (*row)->name) == 0) {
            subcommand_run(*row, arguments, job);
            return;
        }
        suggestion_consider(&suggestion, (*row)->name);
    }
    job_refuse(job, "unknown command ");
    append_quoted(&job->error, suggestion.typed);
    suggestion_append(&suggestion, "", &job->error);
    if (!suggestion.best)
        buffer_append_text(&job->error, " (wspress brotli --help lists them)");
}

enum exit_status command_brotli(struct config_source source) {
    /* A write past the limit on file sizes then fails like one to a full disk. */
    (void)signal(SIGXFSZ, SIG_IGN);
    struct job job = {.stop_signals = -1};
    struct arguments rest = {.rest = source.arguments};
    struct argument first = arguments_next(&rest);
    if (first.kind == ARGUMENT_OPERAND)
        dispatch(first.text, rest.rest, &job);
    else if (first.kind == ARGUMENT_HELP)
        print_help(&job);
    else if (first.kind == ARGUMENT_VERSION)
        print_output(BYTES("wspress " WSPRESS_VERSION "\n"), &job.error);
    else
        job_refuse(&job, "expected a command after brotli (wspress brotli --help lists them)");
    bool failed = report_error(&job.error) || job.has_carried_on;
    bool is_misused = job.is_misused && !job.error.failed;
    if (job.stop_signals >= 0)
        close(job.stop_signals);
    buffer_release(&job.error);
    arena_release(&job.arena);
    if (is_misused)
        return EXIT_USAGE;
    return failed ? EXIT_FAILED : EXIT_DONE;
}
