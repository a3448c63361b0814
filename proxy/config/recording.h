/* What the name of a recording says. */
#pragma once

#include "config/settings.h"

/* The format that is asked for, or else the one that the path implies, or else FORMAT_AUTO. */
enum record_format record_format_of(const struct record_settings *settings);

/* The part of `path` from its extension's dot on; its empty end if it has no extension. */
const char *path_extension(const char *path);
