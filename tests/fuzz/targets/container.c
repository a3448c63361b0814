/* The reader of containers. An input is the choices, then a file. */
#include "fuzz/input.h"
#include "fuzz/target.h"
#include "support/container_making.h"
#include "support/container_story.h"
#include "support/unit.h"

#define RAW_SAMPLE BYTES("qz8w1x7k5v0jp3mfy6hd9gbu, and what follows from it")

struct choices {
    uint8_t has_dictionaries, memory, skipped;
};

/* Leaving out a resource's content must change nothing else that is told. */
static void assert_told_within(struct bytes part, struct bytes whole) {
    for (; part.length > 0; bytes_take(&whole, 1)) {
        assert_true(whole.length > 0);
        if (*part.data == *whole.data)
            bytes_take(&part, 1);
    }
}

static void run(struct bytes input) {
    struct choices choices;
    input_take(&input, &choices, sizeof choices);
    struct story_terms terms =
        TERMS(.most_output = 512 << 10, .most_memory = 1 + 8 * input_size(choices.memory));
    if (choices.has_dictionaries & 1) {
        terms.dictionaries[0] = RAW_SAMPLE;
        terms.dictionaries[1] = SERIALIZED_SAMPLE;
    }
    struct story whole = story_of(input, terms);
    terms.skipped = choices.skipped;
    struct story part = story_of(input, terms);
    if (!whole.is_over_limit && !part.is_over_limit)
        assert_told_within(buffer_bytes(&part.text), buffer_bytes(&whole.text));
    buffer_release(&whole.text);
    buffer_release(&part.text);
}

static void add_stream(struct container_writer *writer, bool has_metadata) {
    static const enum chunk_type types[] = {CHUNK_METADATA,        CHUNK_FIRST_PART,
                                            CHUNK_MIDDLE_PART,     CHUNK_LAST_PART,
                                            CHUNK_FOOTER_METADATA, CHUNK_DATA};
    size_t first = has_metadata ? 0 : 1, last = has_metadata ? 5 : 3;
    struct test_coding plain = coding_open(NULL, 0, 16);
    for (size_t i = first; i <= last; i++) {
        struct chunk_header header = {types[i],
                                      .codec = i > first ? CHUNK_KEEP_DECODER : CHUNK_BROTLI};
        add_streamed(writer, plain.coding.encoder, header, BYTES("XY\x08 the sea"),
                     i < last ? BROTLI_STEP_FLUSH : BROTLI_STEP_FINISH);
    }
    coding_close(&plain);
}

static void add_references(struct container_writer *writer) {
    uint64_t raw = add_resource(writer, NULL, true, RAW_SAMPLE);
    struct chunk_reference serialized =
        reference_at(REFER_TO_RESOURCE, add_resource(writer, NULL, true, SERIALIZED_SAMPLE));
    serialized.kind = BROTLI_DICTIONARY_SERIALIZED;
    uint64_t copy =
        add_referring(writer, reference_at(REFER_TO_RESOURCE, raw), RAW_SAMPLE, RAW_SAMPLE);
    add_referring(writer, reference_at(REFER_TO_CHUNK, copy), RAW_SAMPLE, RAW_SAMPLE);
    add_referring(writer, serialized, SERIALIZED_SAMPLE, BYTES("QWERTZUIOPASDFGH of its own"));
    add_referring(writer, reference_by_hash(RAW_SAMPLE), RAW_SAMPLE, RAW_SAMPLE);
    add_referring(writer, reference_by_hash(BYTES("other key")), RAW_SAMPLE, RAW_SAMPLE);
}

static void add_names(struct container_writer *writer) {
    for (size_t i = 0; i < 2; i++) {
        container_write_metadata(writer, CHUNK_METADATA, BYTES("id\x01nmt\x08 moment "), NULL);
        container_write_padding(writer, 1 + 2 * i);
        add_resource(writer, NULL, false, BYTES("content"));
    }
    struct chunk_header repeat = {CHUNK_REPEAT, .repeated = CHUNK_METADATA};
    for (size_t i = 0; i < 2 && writer->form == CONTAINER_PLAIN; i++)
        container_write_chunk(writer, repeat, BYTES("id\x01n"));
}

static void add_streams(struct container_writer *writer) {
    add_stream(writer, writer->form == CONTAINER_PLAIN);
    if (writer->form != CONTAINER_SINGLE)
        add_referring(writer, reference_at(REFER_TO_CHUNK, CONTAINER_HEAD_LENGTH), BYTES(""),
                      RAW_SAMPLE);
}

static void add_seed(struct corpus *corpus, enum container_form form,
                     void (*fill)(struct container_writer *writer)) {
    struct container_writer writer;
    container_writer_start(&writer, form);
    fill(&writer);
    /* Without a size in the footer, a mutation may change the file's length. */
    if (form == CONTAINER_PLAIN)
        container_write_chunk(&writer, (struct chunk_header){.type = CHUNK_FINAL_FOOTER},
                              BYTES("\0\0"));
    else
        finished(&writer);
    struct choices choices = {1, 255, 5};
    buffer_append(corpus_add(corpus, &choices, sizeof choices), buffer_bytes(&writer.out));
    container_writer_release(&writer);
}

static void seed(struct corpus *corpus) {
    add_seed(corpus, CONTAINER_SINGLE, add_streams);
    for (enum container_form form = CONTAINER_PLAIN; form <= CONTAINER_FULL; form++) {
        add_seed(corpus, form, add_streams);
        add_seed(corpus, form, add_references);
        add_seed(corpus, form, add_names);
    }
}

const struct fuzz_target container_target = {"container", run, seed};
