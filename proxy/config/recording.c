#include "config/recording.h"

#include "config/value.h"

const char *path_extension(const char *path) {
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    const char *dot = strrchr(name, '.');
    return dot ? dot : name + strlen(name);
}

enum record_format record_format_of(const struct record_settings *settings) {
    static const char *const extensions[] = {
        [FORMAT_JSONL] = ".jsonl", [FORMAT_HAR] = ".har", [FORMAT_PCAPNG] = ".pcapng"};
    if (!settings->path || settings->format != FORMAT_AUTO)
        return settings->format;
    struct bytes path = bytes_of(settings->path);
    struct bytes extension = bytes_of(path_extension(settings->path));
    for (enum record_format format = FORMAT_JSONL; format <= FORMAT_PCAPNG; format++) {
        if (bytes_match(extension, extensions[format]))
            return format;
    }
    bool is_device = bytes_start_with(path, "/dev/") && extension.length == 0;
    return is_device || bytes_equal(path, RECORD_TO_STANDARD_OUTPUT) ? FORMAT_JSONL : FORMAT_AUTO;
}

static bool parse_destination(struct parsing *parsing, struct bytes text, void *field) {
    /* That name is a link, and may lead to a file, which would not be written through it. */
    if (!bytes_equal(text, RECORD_TO_STANDARD_OUTPUT) && !bytes_equal(text, "/dev/stdout"))
        return path_type.parse(parsing, text, field);
    *(const char **)field = RECORD_TO_STANDARD_OUTPUT;
    return true;
}

static void print_destination(const struct option *option, const void *field, struct buffer *out) {
    path_type.print(option, field, out);
}

const struct value_type destination_type = {"FILE", sizeof(char *), parse_destination,
                                            print_destination};
