/* The grammar of Sec-WebSocket-Extensions (RFC 6455 9.1). */
#pragma once

#include "handshake/head.h"

#define EXTENSIONS_FIELD "Sec-WebSocket-Extensions"

/* One element of the list, such as `permessage-deflate; client_max_window_bits`. */
struct extension {
    struct bytes text; /* all of it */
    struct bytes name;
    struct bytes parameters; /* for extension_next_parameter */
};

/* Walks the elements on all of a head's lines. */
struct extension_walk {
    struct bytes fields;
    struct bytes line;
};

struct extension_walk extensions_of(const struct head *head);
bool extension_next(struct extension_walk *walk, struct extension *extension);

struct parameter {
    struct bytes name;
    struct bytes value; /* as written, perhaps in quotes */
    bool has_value;
};

bool extension_next_parameter(struct extension *extension, struct parameter *parameter);

/* The value as a decimal number of up to four digits without a leading zero, or else -1. */
int parameter_number(const struct parameter *parameter);
