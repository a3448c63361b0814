/* The configuration reader. An input is a file, then flags and variables, one to a line,
 * then a request's Host and target. The file lives in memory, and no other is opened. */
#include "config/draft.h"
#include "fuzz/input.h"
#include "fuzz/target.h"
#include "support/unit.h"

#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

enum { WORDS_MAX = 16 };

/* Both lists end with NULL. The first two arguments name the file. */
struct words {
    char *arguments[WORDS_MAX + 3];
    char *environment[WORDS_MAX + 1];
};

static struct words split_words(struct bytes lines, struct arena *arena) {
    struct words words = {0};
    char **argument = words.arguments + 2;
    char **variable = words.environment;
    for (size_t i = 0; i < WORDS_MAX && lines.length > 0; i++) {
        struct bytes line = bytes_take_until(&lines, '\n');
        char **word = bytes_start_with(line, "WSPRESS_") ? variable++ : argument++;
        *word = (char *)arena_copy(arena, line);
    }
    return words;
}

static bool names_another_file(struct config_source source, const char *path) {
    struct arena arena = {0};
    struct buffer error = {0};
    struct draft draft;
    draft_start(&draft, &arena, &error);
    bool another = draft_read_flags(&draft, source.arguments) &&
                   draft_read_variables(&draft, source.environment) && draft.file &&
                   strcmp(draft.file, path) != 0;
    buffer_release(&error);
    arena_release(&arena);
    return another;
}

/* A refusal must be one line of text. It is left in `error`. */
static struct config *load_checked(struct config_source source, struct buffer *error) {
    enum config_action action;
    struct config *config = config_load(source, &action, error);
    if (action != ACTION_HELP && action != ACTION_VERSION)
        assert_int_equal(error->length > 0, config == NULL);
    for (size_t i = 0; i < error->length; i++)
        assert_true(error->data[i] >= ' ');
    return config;
}

static struct config *load(struct bytes file, struct words words, struct buffer *error) {
    int descriptor = memfd_create("wspress.ini", MFD_CLOEXEC);
    assert_int_equal(write(descriptor, file.data, file.length), file.length);
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    words.arguments[0] = "-c";
    words.arguments[1] = path;
    struct config_source source = {words.arguments, words.environment};
    struct config *config = names_another_file(source, path) ? NULL : load_checked(source, error);
    close(descriptor);
    return config;
}

static void check_printed(const struct config *config) {
    struct buffer first = {0};
    struct buffer second = {0};
    struct buffer error = {0};
    config_print(config, &first);
    struct config *again = load(buffer_bytes(&first), (struct words){0}, &error);
    assert_text_equal(buffer_bytes(&error), "");
    config_print(again, &second);
    assert_text_equal(buffer_bytes(&second), (const char *)first.data);
    config_release(again);
    buffer_release(&first);
    buffer_release(&second);
    buffer_release(&error);
}

static void check_routing(const struct config *config, struct bytes target) {
    struct bytes host = bytes_take_until(&target, ' ');
    struct buffer scratch = {0};
    const struct section *route = config_route(config, config->listeners, host, target, &scratch);
    buffer_release(&scratch);
    assert_true(!route || (size_t)(route - config->routes) < config->route_count);
}

static void run(struct bytes input) {
    struct arena arena = {0};
    struct buffer error = {0};
    struct bytes file = input_take_text(&input);
    struct words words = split_words(input_take_text(&input), &arena);
    struct config *config = load(file, words, &error);
    if (config)
        check_routing(config, input);
    /* A token is left out of what is printed, on purpose. */
    if (config && !config->process.admin_token)
        check_printed(config);
    config_release(config);
    buffer_release(&error);
    arena_release(&arena);
}

static const char *const examples[] = {
    "[wspress]\nadmin = 127.0.0.1:9090 ; a comment\nmax-message = 1.5m\n"
    "[listen public]\nlisten = [::1]:443\ntls-cert = \"a b.pem\", c\\,d.pem\nupstream = a.test:1\n"
    "[listen local]\nlisten = unix:/run/w.sock\n"
    "[route chat]\nhost = *.a.test, b.test\npath = /chat\nupstream = wss://[::1]:9/x?y\n"
    "[route rest]\nupstream = unix:/run/x.sock\nmode = strip\n" INPUT_DIVIDER INPUT_DIVIDER
    "x.a.test:443 /chat/1?a",

    INPUT_DIVIDER "--listen=:80\n--level\n6\nWSPRESS_MODE=plain\nws://a.test/feed",

    "upstream = original\nadmin = :9090\nadmin-token = 0123456789abcdef\n",

    ("upstream = https://a.test\nhost = b.test:1\nupstream-name = b.test\nuser = a:b\n"
     "trusted-proxies = 192.0.2.0/24, 2001:db8::/32\nrecord = a.har\nidle-timeout = 1.5h\n"),
};

static void seed(struct corpus *corpus) {
    for (size_t i = 0; i < COUNT_OF(examples); i++)
        corpus_add(corpus, examples[i], strlen(examples[i]));

    struct buffer *wide = corpus_add(corpus, "\xff\xfe", 2);
    for (const char *letter = "upstream = a.test:1\r\n"; *letter; letter++)
        buffer_append(wide, (struct bytes){(const uint8_t[]){(uint8_t)*letter, 0}, 2});

    for (const struct option *option = options; option->name; option++) {
        const char *value = option->initial ? option->initial : option->unset;
        buffer_print(corpus_add(corpus, "", 0), "%s\nupstream = a.test:1\n%s = %s\n",
                     option->scope == SCOPE_MATCH ? "[route a]" : "[wspress]", option->name,
                     value ? value : "a");
    }
}

const struct fuzz_target config_target = {"config", run, seed};
