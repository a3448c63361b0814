#include "config/recording.h"

#include "base/bytes.h"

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
    return is_device || bytes_equal(path, STANDARD_OUTPUT) ? FORMAT_JSONL : FORMAT_AUTO;
}
