/* The file's sections, and which keys each may hold. */
#include "config/draft.h"
#include "config/ini_reader.h"
#include "config/spelling.h"
#include "config/text_file.h"
#include "config/value.h"

/* Each request is compared with every route, and each route with every other at start-up. */
enum { SECTIONS_MOST = 4096 };

struct position {
    struct draft *draft;
    struct draft_section *section;
};

static bool fail_unknown_section(struct draft *draft, unsigned line, struct bytes keyword) {
    struct suggestion suggestion = {.typed = keyword};
    for (enum section_kind kind = SECTION_TOP; kind <= SECTION_ROUTE; kind++)
        suggestion_consider(&suggestion, section_keyword(kind));
    draft_fail_at(draft, line, "unknown section ");
    append_quoted(draft->error, keyword);
    suggestion_append(&suggestion, "", draft->error);
    return draft_fail(draft, ": expected [wspress], [listen NAME] or [route NAME]");
}

static bool add_section(struct position *position, unsigned line, enum section_kind kind,
                        struct bytes name) {
    struct draft *draft = position->draft;
    if (!is_section_name(name))
        return draft_fail_at(draft, line,
                             "expected [%s NAME], with a name of 1 to %d letters, digits, "
                             "dots, dashes and underscores",
                             section_keyword(kind), SECTION_NAME_MOST);
    if (draft->section_count++ == SECTIONS_MOST)
        return draft_fail_at(draft, line, "expected at most %d sections", SECTIONS_MOST);
    struct draft_section *section = arena_take(draft->arena, 1, sizeof *section);
    const char *copy = arena_copy(draft->arena, name);
    if (!section || !copy)
        return false;
    const struct draft_section *first = draft_find_section(draft, kind, copy);
    if (first)
        return draft_fail_at(draft, line, "[%s %s] is given twice; the first is on line %u",
                             section_keyword(kind), copy, first->line);
    *section = (struct draft_section){.kind = kind, .name = copy, .line = line};
    TAILQ_INIT(&section->keys);
    TAILQ_INSERT_TAIL(&draft->sections, section, link);
    position->section = section;
    return true;
}

static bool read_heading(struct position *position, const struct ini_entry *entry) {
    struct bytes name = entry->heading;
    struct bytes keyword = bytes_take_until(&name, ' ');
    for (enum section_kind kind = SECTION_LISTEN; kind <= SECTION_ROUTE; kind++)
        if (bytes_match(keyword, section_keyword(kind)))
            return add_section(position, entry->line, kind, bytes_trim(name));
    if (!bytes_match(keyword, section_keyword(SECTION_TOP)))
        return fail_unknown_section(position->draft, entry->line, keyword);
    position->section = &position->draft->top;
    return name.length == 0 ||
           draft_fail_at(position->draft, entry->line, "[wspress] takes no name");
}

static bool belongs_in(const struct option *option, enum section_kind kind) {
    if (option->scope == SCOPE_MATCH)
        return kind == SECTION_ROUTE;
    return kind == SECTION_TOP || option->scope == SCOPE_ROUTE ||
           (option->scope == SCOPE_LISTENER && kind == SECTION_LISTEN);
}

static bool fail_unknown_key(struct position *position, const struct ini_entry *entry) {
    /* Written as for nginx or HAProxy, a line is split at a colon or = within its value. */
    struct bytes words = entry->key;
    const struct option *meant = option_find(bytes_take_until(&words, ' '));
    if (meant)
        return draft_fail_at(position->draft, entry->line, "expected = after \"%s\"", meant->name);
    struct suggestion suggestion = {.typed = entry->key};
    for (const struct option *option = options; option->name; option++)
        if (belongs_in(option, position->section->kind))
            suggestion_consider(&suggestion, option->name);
    draft_fail_at(position->draft, entry->line, "unknown key ");
    append_quoted(position->draft->error, entry->key);
    suggestion_append(&suggestion, "", position->draft->error);
    return false;
}

static bool fail_misplaced_key(struct position *position, unsigned line,
                               const struct option *option) {
    static const char *const homes[] = {
        [SCOPE_PROCESS] = "is for the whole process, and belongs under [wspress]",
        [SCOPE_LISTENER] = "is for a listener, and belongs under [wspress] or [listen NAME]",
        [SCOPE_MATCH] = "is for a route, and belongs under [route NAME]",
    };
    return draft_fail_at(position->draft, line, "\"%s\" %s", option->name, homes[option->scope]);
}

static bool read_key(struct position *position, const struct ini_entry *entry) {
    struct draft *draft = position->draft;
    const struct option *option = option_find(entry->key);
    if (!option)
        return fail_unknown_key(position, entry);
    if (!belongs_in(option, position->section->kind))
        return fail_misplaced_key(position, entry->line, option);
    const struct assignment *first = assignments_find(&position->section->keys, option->name);
    if (first)
        return draft_fail_at(draft, entry->line, "\"%s\" is given twice; the first is on line %u",
                             option->name, first->line);
    struct assignment assignment = {.option = option,
                                    .value = arena_copy(draft->arena, entry->value),
                                    .spelling = option->name,
                                    .line = entry->line};
    return draft_add(draft, &position->section->keys, assignment);
}

static bool read_entry(void *context, const struct ini_entry *entry) {
    return entry->key.length > 0 ? read_key(context, entry) : read_heading(context, entry);
}

/* Links are not followed: a Kubernetes volume's files link into a folder that soon goes away. */
static bool find_folder(struct draft *draft) {
    struct buffer why = {0};
    struct parsing parsing = {.arena = draft->arena, .why = &why};
    const char *path = parse_path(&parsing, bytes_of(draft->file));
    if (path)
        draft->folder = arena_print(draft->arena, "%.*s", (int)(strrchr(path, '/') - path), path);
    else if (why.length > 0)
        draft_fail(draft, "cannot read %s: %s", draft->file, (const char *)why.data);
    buffer_release(&why);
    return draft->folder != NULL;
}

static bool read_text(struct draft *draft, struct bytes text) {
    struct position position = {draft, &draft->top};
    struct ini_fault fault;
    if (ini_read(text, read_entry, &position, &fault))
        return true;
    return fault.expected && draft_fail_at(draft, fault.line, "expected %s", fault.expected);
}

bool draft_read_file(struct draft *draft) {
    if (!draft->file)
        return true;
    struct buffer text = {0};
    const char *problem = text_file_read(draft->file, &text);
    bool valid = problem ? draft_fail(draft, "cannot read %s: %s", draft->file, problem)
                         : find_folder(draft) && read_text(draft, buffer_bytes(&text));
    buffer_release(&text);
    return valid;
}
