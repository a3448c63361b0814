#include "support/container_story.h"

#include "support/unit.h"

#include <inttypes.h>

struct telling {
    struct bytes file;
    struct story story;
};

static bool read_at(void *context, uint64_t offset, uint8_t *into, size_t length) {
    struct telling *telling = context;
    assert_true(offset <= telling->file.length && length <= telling->file.length - offset);
    memcpy(into, telling->file.data + offset, length);
    telling->story.bytes_read += length;
    return true;
}

static void tell_fault(struct story *story, const struct container_fault *fault) {
    assert_in_range(fault->kind, CONTAINER_CORRUPT, CONTAINER_OVER_MEMORY);
    assert_in_range(strlen(fault->text), 1, sizeof fault->text - 2);
    story->has_fault = true;
    story->is_over_limit |= fault->kind >= CONTAINER_OVER_OUTPUT;
    buffer_print(&story->text, " !%s", fault->text);
}

static void tell_entry(struct story *story, const struct container_entry *entry) {
    static const char *const kinds[] = {"resource", "footer", "global", "repeat"};
    buffer_append_text(&story->text, entry->is_hidden ? "hidden" : kinds[entry->kind]);
    struct bytes fields = entry->fields;
    for (struct metadata_field field; metadata_take_field(&fields, &field);) {
        buffer_print(&story->text, " %.2s=", field.code);
        if (memcmp(field.code, "mt", 2) == 0)
            buffer_print(&story->text, "%" PRId64, entry->metadata.time);
        else if (memcmp(field.code, "WH", 2) != 0)
            buffer_append(&story->text, field.value);
    }
    assert_int_equal(fields.length, 0);
}

static void tell_content(struct story *story, struct container *container, uint64_t size) {
    size_t start = story->text.length;
    buffer_append_text(&story->text, " <");
    enum container_step step = CONTAINER_MORE;
    while (step == CONTAINER_MORE)
        step = container_read(container, &story->text);
    uint64_t given = story->text.length - start - strlen(" <");
    assert_true(step == CONTAINER_FAULT ? given <= size : given == size);
    buffer_append_text(&story->text, ">");
    if (step == CONTAINER_FAULT) {
        story->text.length = start;
        tell_fault(story, container_fault(container));
    }
}

static void tell_all(struct story *story, struct container *container,
                     const struct story_terms *terms) {
    struct container_entry entry;
    for (enum container_step step; (step = container_next(container, &entry)) != CONTAINER_DONE;) {
        tell_entry(story, &entry);
        if (step == CONTAINER_FAULT)
            tell_fault(story, container_fault(container));
        bool is_skipped = (terms->skipped >> (entry.number - 1) % 64 & 1) ||
                          (terms->skips_hidden && entry.is_hidden);
        if (entry.kind == ENTRY_RESOURCE && !is_skipped)
            tell_content(story, container, entry.size);
        buffer_append_text(&story->text, "\n");
    }
    story->has_guessed = container_has_guessed(container);
}

struct story story_of(struct bytes file, struct story_terms terms) {
    struct telling telling = {.file = file};
    struct container_options options = {terms.dictionaries, 0,
                                        terms.most_output ? terms.most_output : 64 << 20,
                                        terms.most_memory ? terms.most_memory : 64 << 20};
    while (options.dictionary_count < COUNT_OF(terms.dictionaries) &&
           terms.dictionaries[options.dictionary_count].data)
        options.dictionary_count++;
    struct container_fault fault;
    struct container *container = container_open(
        (struct container_source){file.length, read_at, NULL, &telling}, options, &fault);
    if (container) {
        tell_all(&telling.story, container, &terms);
    } else {
        buffer_append_text(&telling.story.text, "refused");
        tell_fault(&telling.story, &fault);
    }
    container_close(container);
    assert_false(telling.story.text.failed);
    return telling.story;
}

void assert_story(struct bytes file, struct story_terms terms, const char *expected) {
    struct story story = story_of(file, terms);
    assert_text_equal(buffer_bytes(&story.text), expected);
    buffer_release(&story.text);
}

void assert_story_fault(struct bytes file, struct story_terms terms, const char *phrase) {
    struct story story = story_of(file, terms);
    struct bytes rest = buffer_bytes(&story.text);
    bytes_take_until(&rest, '!');
    struct bytes fault = bytes_take_until(&rest, '\n');
    if (!story.has_fault || !bytes_contain(fault, phrase))
        fail_msg("expected \"%s\", but got \"%.*s\"", phrase, (int)fault.length, fault.data);
    buffer_release(&story.text);
}
