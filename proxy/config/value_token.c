/* A secret that travels in an Authorization field and in a URL's fragment. */
#include "config/value.h"

/* Nothing limits the rate of guesses. */
enum { TOKEN_LEAST = 16, TOKEN_MOST = 512 };

static bool parse_token(struct parsing *parsing, struct bytes text, void *field) {
    const char **token = field;
    *token = NULL;
    if (means_unset(parsing->option, text))
        return true;
    if (text.length < TOKEN_LEAST || text.length > TOKEN_MOST || !is_made_of(text, "-._~+/="))
        return refuse(parsing, "16 to 512 letters, digits or -._~+/=, such as "
                               "`openssl rand -hex 16` prints");
    *token = arena_copy(parsing->arena, text);
    return *token != NULL;
}

/* A printed configuration ends up in logs and bug reports, so a token is left out of it. */
static void print_token(const struct option *option, const void *field, struct buffer *out) {
    if (!*(const char *const *)field)
        buffer_append_text(out, option->unset);
}

const struct value_type token_type = {"TOKEN", sizeof(char *), parse_token, print_token};
