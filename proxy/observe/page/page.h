/* The live page's part of the admin port: its files, and the two routes that it polls. */
#pragma once

#include "observe/exposition.h"

#include <event2/http.h>

struct page_answer {
    int status;
    const char *media_type;
    struct buffer body; /* to be released */
};

bool page_has(const char *path);

/* Answers a GET of a path that page_has, and adds the headers that guard the answer. `exposed` is
 * whether other machines may reach the port. */
struct page_answer page_answer(const struct readings *readings, bool exposed,
                               struct evhttp_request *request);
