/* The messages that the probe sends, kept in a buffer. Those that add return the fault, or NULL. */
#pragma once

#include "base/buffer.h"
#include "ws/frame.h"

/* All of it is queued at once. */
enum { SCRIPT_MAX = 16 * 1024 * 1024 };

const char *script_add_text(struct buffer *script, struct bytes text);

/* Each line of a text file is a message. Any other file is one binary message. */
const char *script_add_file(struct buffer *script, const char *path);

/* Takes the next message from `rest`, which began as the buffer's bytes. */
bool script_next(struct bytes *rest, enum opcode *opcode, struct bytes *content);
