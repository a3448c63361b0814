/* Taking words, numbers and names from the front of text, and recognising them. */
#pragma once

#include "base/bytes.h"

enum { SECTION_NAME_MOST = 40 }; /* with its keyword, a heading must fit inih's 49 bytes */

/* Removes `prefix`, in any letter case, if `text` starts with it. */
bool take_prefix(struct bytes *text, const char *prefix);
/* Takes what stands before the first of `stops`, and leaves that. */
struct bytes take_before_any(struct bytes *text, const char *stops);

/* Takes the next word of a list that commas or spaces separate. Returns false at its end. */
bool take_word(struct bytes *list, struct bytes *word);
size_t count_words(struct bytes list);

/* Reads digits and nothing else. */
bool parse_whole_number(struct bytes text, uint64_t most, uint64_t *number);

/* Whether they are the same but for letter case. */
bool same_word(struct bytes a, struct bytes b);
/* Whether `text` has only ASCII letters, digits and `others`, and is not empty. */
bool is_made_of(struct bytes text, const char *others);
bool is_host_name(struct bytes text);
/* Whether `text` can name a section, and so stand as it is in logs and metrics. */
bool is_section_name(struct bytes text);
