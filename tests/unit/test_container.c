/* Containers from the writer, through the reader. */
#include "support/container_making.h"
#include "support/container_story.h"
#include "support/sample_messages.h"

/* Nothing but a dictionary makes these shorter. */
#define ONE "qz8w1x7k5v0jp3mfy6hd9gbu"
#define TWO "R4TL2NCE8SWA0OIK6YXBM1ZQ"

static void add_name(struct container_writer *writer, const char *name,
                     const struct container_coding *coding) {
    struct buffer fields = {0};
    metadata_append(&(struct metadata){bytes_of(name), true, -1234567}, &fields);
    container_write_metadata(writer, CHUNK_METADATA, buffer_bytes(&fields), coding);
    buffer_release(&fields);
}

static struct bytes write_everything(struct container_writer *writer) {
    struct test_coding plain = coding_open(NULL, 0, 22);
    container_writer_start(writer, CONTAINER_FULL);
    uint64_t dictionary = add_resource(writer, NULL, true, BYTES(ONE));
    add_name(writer, "a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a", &plain.coding);
    container_write_padding(writer, 1);
    add_resource(writer, &plain.coding, false, BYTES(TWO TWO TWO));
    container_write_metadata(writer, CHUNK_FOOTER_METADATA, BYTES("YY\x01y"), NULL);
    add_name(writer, "b", NULL);
    struct test_coding shared = coding_open(&BYTES(ONE), 1, 30);
    chunk_add_reference(&shared.coding.references, reference_at(REFER_TO_RESOURCE, dictionary));
    add_resource(writer, &shared.coding, false, BYTES(ONE));
    container_writer_finish(writer, &plain.coding);
    coding_close(&shared);
    coding_close(&plain);
    return buffer_bytes(&writer->out);
}

static const char everything[] =
    "global WS=wspress 1\n"
    "hidden <" ONE ">\n"
    "resource id=a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a mt=-1234567 WH= <" TWO TWO TWO
    ">\n"
    "footer YY=y\n"
    "resource id=b mt=-1234567 WH= <" ONE ">\n"
    "repeat id=a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a mt=-1234567\n"
    "repeat YY=y\n"
    "repeat id=b mt=-1234567\n";

static void what_is_written_is_read(void **state) {
    (void)state;
    struct container_writer writer;
    assert_story(write_everything(&writer), TERMS(), everything);
    container_writer_release(&writer);
}

/* Version 0.1.0 wrote this in write_everything. Never write it anew: every release must read it. */
static void a_container_of_the_first_release_is_read(void **state) {
    (void)state;
    static const char file[] =
        "\x91\x0a\x42\x52\x04\x0e\x07\x00\x57\x53\x09\x77\x73\x70\x72\x65\x73\x73\x20\x31\x3c\x02"
        "\x00\x03\x03\x5b\xcc\x1a\x9f\x74\x63\xc0\x16\x92\x60\x7e\x26\xa1\xae\x35\x48\xe4\x54\xfb"
        "\x2a\x7e\x47\x29\x8f\xae\x57\xbc\x88\xc9\xe8\x0a\x57\x71\x7a\x38\x77\x31\x78\x37\x6b\x35"
        "\x76\x30\x6a\x70\x33\x6d\x66\x79\x36\x68\x64\x39\x67\x62\x75\x30\x01\x02\x48\xe2\x08\x00"
        "\x80\x3c\x3d\x4d\x3c\x3a\x9d\x02\x3f\xd8\xf9\xdb\x25\xc8\x92\x08\x22\x0c\x38\x8e\x20\xe0"
        "\x12\x20\x59\xcc\x29\xc2\x18\xf9\xef\xb7\xa2\x60\xab\x87\xee\x81\x40\x22\x4f\x2c\x00\x48"
        "\x02\x02\x48\x02\x03\x95\x43\xee\x66\x80\x46\xab\x71\xca\xec\x43\xcc\xe3\xb4\x0d\xb5\x6b"
        "\x57\x35\x7a\x90\xec\xf6\xc4\xea\xf2\x33\x3a\x8e\xc6\x6c\xf1\xe2\x08\x00\x80\xdc\x4e\x1a"
        "\x57\x24\x59\x91\x41\x6f\x77\x77\xf5\x85\x55\x51\x59\x31\xf3\x49\x6f\xcc\x4a\xd2\xc2\x5f"
        "\xbb\x98\xf6\x1b\x1d\x06\x06\x06\x00\x59\x59\x01\x79\x1c\x01\x00\x69\x64\x01\x62\x6d\x74"
        "\x08\x79\x29\xed\xff\xff\xff\xff\xff\x57\x48\x08\xe1\x6e\x07\x1c\x60\x08\xc7\xa5\x34\x02"
        "\x03\x18\x01\x00\x14\x02\x03\x5b\xcc\x1a\x9f\x74\x63\xc0\x16\x92\x60\x7e\x26\xa1\xae\x35"
        "\x48\xe4\x54\xfb\x2a\x7e\x47\x29\x8f\xae\x57\xbc\x88\xc9\xe8\x0a\x57\x11\x5e\x5c\x00\x00"
        "\x90\x08\x08\x62\xa2\x42\x03\x21\x08\x02\x3d\x01\x82\x07\x00\x80\xe8\xe4\x34\xd2\x28\xe4"
        "\xb6\x24\xb8\x5d\x0e\x0a\x07\x7e\xc9\x62\x4e\x11\x46\xfc\x9b\x2d\x58\x6a\x07\x07\x08\x00"
        "\x06\x59\x59\x01\x79\x12\x08\x00\x01\x69\x64\x01\x62\x6d\x74\x08\x79\x29\xed\xff\xff\xff"
        "\xff\xff\xac\x01\x09\xa5\x02\x05\x03\x0e\x07\x00\x14\x25\x3c\x02\x00\x03\x03\x5b\xcc\x1a"
        "\x9f\x74\x63\xc0\x16\x92\x60\x7e\x26\xa1\xae\x35\x48\xe4\x54\xfb\x2a\x7e\x47\x29\x8f\xae"
        "\x57\xbc\x88\xc9\xe8\x0a\x57\x51\x04\x30\x01\x02\x48\x83\x01\x26\x48\x02\x02\x48\x02\x03"
        "\x95\x43\xee\x66\x80\x46\xab\x71\xca\xec\x43\xcc\xe3\xb4\x0d\xb5\x6b\x57\x35\x7a\x90\xec"
        "\xf6\xc4\xea\xf2\x33\x3a\x8e\xc6\x6c\xf1\xcc\x01\x03\x06\x06\x00\xd3\x01\x03\x1c\x01\x00"
        "\xf0\x01\x29\x34\x02\x03\x18\x01\x00\x14\x02\x03\x5b\xcc\x1a\x9f\x74\x63\xc0\x16\x92\x60"
        "\x7e\x26\xa1\xae\x35\x48\xe4\x54\xfb\x2a\x7e\x47\x29\x8f\xae\x57\xbc\x88\xc9\xe8\x0a\x57"
        "\xa5\x02\x05\x21\x08\x02\x3d\x01\xc7\x02\x04\x07\x08\x00\x06\xcf\x02\x04\x12\x08\x00\x01"
        "\x05\x0a\x04\x96\x02\xe2";
    assert_story(BYTES(file), TERMS(), everything);
}

static void no_flipped_bit_changes_a_resource_unnoticed(void **state) {
    (void)state;
    struct container_writer writer;
    struct bytes file = write_everything(&writer);
    const char *resources = strchr(everything, '\n');
    for (size_t bit = 0; bit < 8 * file.length; bit++) {
        writer.out.data[bit / 8] ^= 1 << bit % 8;
        struct story story = story_of(file, TERMS());
        assert_true(story.has_fault || bytes_contain(buffer_bytes(&story.text), resources));
        buffer_release(&story.text);
        writer.out.data[bit / 8] ^= 1 << bit % 8;
    }
    container_writer_release(&writer);
}

static void every_cut_is_refused(void **state) {
    (void)state;
    struct container_writer writer;
    struct bytes file = write_everything(&writer);
    while (file.length-- > strlen(CONTAINER_SIGNATURE))
        assert_story_fault(file, TERMS(), "truncated");
    container_writer_release(&writer);
}

static void padding_and_footers_come_out_right_at_every_length(void **state) {
    (void)state;
    for (size_t length = 0; length < 16500; length += length == 300 ? 16000 : 1) {
        struct container_writer writer;
        container_writer_start(&writer, CONTAINER_PLAIN);
        container_write_padding(&writer, length);
        assert_int_equal(container_writer_offset(&writer), CONTAINER_HEAD_LENGTH + length);
        assert_story(finished(&writer), TERMS(), "");
        container_writer_release(&writer);
    }
}

static void a_long_resource_is_written_in_parts(void **state) {
    (void)state;
    struct random random = {1};
    struct buffer content = {0};
    struct test_coding plain = coding_open(NULL, 0, 16);
    for (size_t size = 2 * CONTAINER_PART_SIZE; size <= 2 * CONTAINER_PART_SIZE + 1; size++) {
        struct container_writer writer;
        container_writer_start(&writer, CONTAINER_SINGLE);
        add_resource(&writer, size % 2 ? &plain.coding : NULL, false,
                     sample_message(&content, &random, SAMPLE_RUNS, size));
        struct bytes file = finished(&writer);
        struct story story = story_of(file, TERMS(.most_memory = 256 << 10));
        struct bytes told = buffer_bytes(&story.text);
        bytes_take_until(&told, '<');
        assert_bytes_equal(bytes_take(&told, size), buffer_bytes(&content));
        assert_text_equal(told, ">\n");
        assert_bytes_equal(bytes_take(&file, 5), BYTES(CONTAINER_SIGNATURE "\0"));
        struct chunk_header header;
        assert_null(chunk_take_header(&file, &header));
        assert_int_equal(header.type, CHUNK_FIRST_PART);
        buffer_release(&story.text);
        container_writer_release(&writer);
    }
    coding_close(&plain);
    buffer_release(&content);
}

static void one_chunk_may_have_dictionaries_of_every_source(void **state) {
    (void)state;
#define CONTENT TWO "QWERTZUIOPASDFGH" ONE "a prefix of its own making, by the caller's hash"
    struct bytes files[] = {BYTES(ONE), SERIALIZED_SAMPLE, BYTES("XX\x18" TWO),
                            BYTES("by the caller's hash")};
    struct test_coding shared = coding_open(files, COUNT_OF(files), 22);
    struct container_writer writer;
    container_writer_start(&writer, CONTAINER_PLAIN);
    struct chunk_references *references = &shared.coding.references;
    add_resource(&writer, NULL, true, files[0]);
    chunk_add_reference(references, reference_by_hash(files[0]));
    chunk_add_reference(
        references, reference_at(REFER_TO_RESOURCE, add_resource(&writer, NULL, true, files[1])));
    references->items[1].kind = BROTLI_DICTIONARY_SERIALIZED;
    chunk_add_reference(references, reference_at(REFER_TO_CHUNK, container_writer_offset(&writer)));
    container_write_metadata(&writer, CHUNK_GLOBAL_METADATA, files[2], NULL);
    chunk_add_reference(references, reference_by_hash(files[3]));
    add_resource(&writer, &shared.coding, false, BYTES(CONTENT));
    struct bytes file = finished(&writer);
    assert_story(file, TERMS(.dictionaries = {files[3]}, .skips_hidden = true),
                 "hidden\nhidden\nglobal XX=" TWO "\nresource <" CONTENT ">\n");
    assert_story_fault(file, TERMS(.skips_hidden = true), "needs the raw dictionary");
    container_writer_release(&writer);
    coding_close(&shared);
}

static void only_another_writers_hashes_are_guessed_at(void **state) {
    (void)state;
    for (enum container_form form = CONTAINER_PLAIN; form <= CONTAINER_FULL; form++) {
        struct container_writer writer;
        container_writer_start(&writer, form);
        add_referring(&writer, reference_by_hash(BYTES("other key")), BYTES(ONE), BYTES(ONE));
        add_referring(&writer, reference_by_hash(BYTES(TWO)), BYTES(TWO), BYTES(TWO));
        struct story story =
            story_of(finished(&writer), TERMS(.dictionaries = {BYTES(TWO), BYTES(ONE)}));
        assert_int_equal(story.has_guessed, form == CONTAINER_PLAIN);
        assert_int_equal(bytes_contain(buffer_bytes(&story.text), ONE), form == CONTAINER_PLAIN);
        assert_true(bytes_contain(buffer_bytes(&story.text), TWO));
        buffer_release(&story.text);
        container_writer_release(&writer);
    }
}

static void one_stream_may_run_through_metadata_and_skipped_resources(void **state) {
    (void)state;
    struct test_coding plain = coding_open(NULL, 0, 22);
    struct brotli_encoder *encoder = plain.coding.encoder;
    struct container_writer writer;
    container_writer_start(&writer, CONTAINER_PLAIN);
    add_streamed(&writer, encoder, (struct chunk_header){CHUNK_DATA, .codec = CHUNK_BROTLI},
                 BYTES(ONE), BROTLI_STEP_FLUSH);
    add_streamed(&writer, encoder,
                 (struct chunk_header){CHUNK_METADATA, .codec = CHUNK_KEEP_DECODER},
                 BYTES("id\x18" ONE), BROTLI_STEP_FLUSH);
    uint64_t second = add_streamed(&writer, encoder,
                                   (struct chunk_header){CHUNK_DATA, .codec = CHUNK_KEEP_DECODER},
                                   BYTES(ONE TWO), BROTLI_STEP_FINISH);
    add_referring(&writer, reference_at(REFER_TO_RESOURCE, second), BYTES(ONE TWO), BYTES(ONE));
    assert_story(finished(&writer), TERMS(.skipped = 1),
                 "resource\nresource id=" ONE " <" ONE TWO ">\nresource <" ONE ">\n");
    container_writer_release(&writer);
    coding_close(&plain);
}

/* Resources with one content, each compressed against the one before. */
static void add_chain(struct container_writer *writer, struct bytes content, size_t count,
                      bool is_hidden, uint64_t *offsets) {
    struct test_coding shared = coding_open(&content, 1, 16);
    struct buffer coded = {0};
    assert_true(brotli_encode(shared.coding.encoder, content, BROTLI_STEP_FINISH, &coded));
    offsets[0] = add_resource(writer, NULL, is_hidden, content);
    for (size_t i = 1; i < count; i++) {
        offsets[i] = container_writer_offset(writer);
        struct chunk_header header = {
            CHUNK_DATA, CHUNK_SHARED_BROTLI, .size = content.length, .is_hidden = is_hidden,
            .references = {1, {reference_at(REFER_TO_RESOURCE, offsets[i - 1])}}};
        container_write_chunk(writer, header, buffer_bytes(&coded));
    }
    buffer_release(&coded);
    coding_close(&shared);
}

static void a_deep_chain_of_dictionaries_is_followed(void **state) {
    (void)state;
    uint64_t offsets[3000];
    struct container_writer writer;
    container_writer_start(&writer, CONTAINER_PLAIN);
    add_chain(&writer, BYTES(TWO), COUNT_OF(offsets), true, offsets);
    add_referring(&writer, reference_at(REFER_TO_CHUNK, offsets[COUNT_OF(offsets) - 1]), BYTES(TWO),
                  BYTES(TWO));
    struct story story = story_of(finished(&writer), TERMS(.skips_hidden = true));
    assert_false(story.has_fault);
    assert_true(bytes_contain(buffer_bytes(&story.text), "resource <" TWO ">"));
    buffer_release(&story.text);
    container_writer_release(&writer);
}

static void versions_need_memory_for_only_a_few_of_them(void **state) {
    (void)state;
    struct random random = {2};
    struct buffer content = {0};
    uint64_t offsets[60];
    struct container_writer writer;
    container_writer_start(&writer, CONTAINER_PLAIN);
    add_chain(&writer, sample_message(&content, &random, SAMPLE_DIGITS, 30000), COUNT_OF(offsets),
              false, offsets);
    struct bytes file = finished(&writer);
    struct story story = story_of(file, TERMS(.most_memory = 256 << 10));
    assert_false(story.has_fault);
    assert_story_fault(file, TERMS(.most_memory = 16 << 10), "more memory than is allowed");
    assert_story_fault(file, TERMS(.most_output = 60 * 30000 - 1), "decodes to more than");
    buffer_release(&story.text);
    buffer_release(&content);
    container_writer_release(&writer);
}

static void metadata_does_not_push_out_a_dictionary_that_fits(void **state) {
    (void)state;
    static const uint8_t zeros[150 << 10];
    struct test_coding plain = coding_open(NULL, 0, 10);
    struct container_writer writer;
    container_writer_start(&writer, CONTAINER_PLAIN);
    uint64_t dictionary = add_resource(&writer, NULL, true, (struct bytes){zeros, sizeof zeros});
    struct chunk_header header = {CHUNK_DATA, CHUNK_SHARED_BROTLI,
                                  .references = {1, {reference_at(REFER_TO_RESOURCE, dictionary)}}};
    for (size_t i = 0; i < 40; i++) {
        add_name(&writer, TWO TWO TWO, &plain.coding);
        container_write_chunk(&writer, header, BYTES("\x06"));
    }
    struct bytes file = finished(&writer);
    struct story story = story_of(file, TERMS(.most_memory = 256 << 10, .skips_hidden = true));
    assert_false(story.has_fault);
    assert_true(story.bytes_read < 2 * file.length);
    buffer_release(&story.text);
    container_writer_release(&writer);
    coding_close(&plain);
}

/* Each reference to a late part makes a reader decode all the parts before it. */
static void work_on_dictionaries_is_bounded(void **state) {
    (void)state;
    static const uint8_t zeros[10000];
    uint64_t offsets[300];
    struct test_coding plain = coding_open(NULL, 0, 16);
    struct container_writer writer;
    container_writer_start(&writer, CONTAINER_PLAIN);
    for (size_t i = 0; i < COUNT_OF(offsets); i++) {
        struct chunk_header header = {CHUNK_DATA, .codec = i ? CHUNK_KEEP_DECODER : CHUNK_BROTLI};
        offsets[i] =
            add_streamed(&writer, plain.coding.encoder, header, (struct bytes){zeros, sizeof zeros},
                         i + 1 < COUNT_OF(offsets) ? BROTLI_STEP_FLUSH : BROTLI_STEP_FINISH);
    }
    for (size_t i = COUNT_OF(offsets); i-- > 0;) {
        struct chunk_header header = {
            CHUNK_DATA, CHUNK_SHARED_BROTLI,
            .references = {1, {reference_at(REFER_TO_CHUNK, offsets[i])}}};
        container_write_chunk(&writer, header, BYTES("\x06"));
    }
    assert_story_fault(finished(&writer), TERMS(.most_memory = 1 << 20), "decoded too often");
    container_writer_release(&writer);
    coding_close(&plain);
}

static void the_table_of_chunks_counts_as_memory(void **state) {
    (void)state;
    struct container_writer writer;
    container_writer_start(&writer, CONTAINER_PLAIN);
    for (size_t i = 0; i < 2000; i++)
        container_write_chunk(&writer, (struct chunk_header){.type = CHUNK_DATA}, BYTES(""));
    assert_story_fault(finished(&writer), TERMS(.most_memory = 64 << 10), "more memory");
    container_writer_release(&writer);
}

static void skipped_content_is_not_read(void **state) {
    (void)state;
    static const uint8_t zeros[CONTAINER_PART_SIZE];
    struct container_writer writer;
    container_writer_start(&writer, CONTAINER_FULL);
    add_resource(&writer, NULL, false, (struct bytes){zeros, sizeof zeros});
    struct story story = story_of(finished(&writer), TERMS(.skipped = 1));
    assert_in_range(story.bytes_read, 1, sizeof zeros / 16);
    buffer_release(&story.text);
    container_writer_release(&writer);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_is_written_is_read),
        cmocka_unit_test(a_container_of_the_first_release_is_read),
        cmocka_unit_test(no_flipped_bit_changes_a_resource_unnoticed),
        cmocka_unit_test(every_cut_is_refused),
        cmocka_unit_test(padding_and_footers_come_out_right_at_every_length),
        cmocka_unit_test(a_long_resource_is_written_in_parts),
        cmocka_unit_test(one_chunk_may_have_dictionaries_of_every_source),
        cmocka_unit_test(only_another_writers_hashes_are_guessed_at),
        cmocka_unit_test(one_stream_may_run_through_metadata_and_skipped_resources),
        cmocka_unit_test(a_deep_chain_of_dictionaries_is_followed),
        cmocka_unit_test(versions_need_memory_for_only_a_few_of_them),
        cmocka_unit_test(metadata_does_not_push_out_a_dictionary_that_fits),
        cmocka_unit_test(work_on_dictionaries_is_bounded),
        cmocka_unit_test(the_table_of_chunks_counts_as_memory),
        cmocka_unit_test(skipped_content_is_not_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
