/* Containers written out byte by byte from the text of the format. */
#include "support/container_story.h"
#include "support/unit.h"

#define SINGLE "\x91\x0a\x42\x52\x00"
#define HEAD "\x91\x0a\x42\x52\x04"
#define FOOTER "\x03\x0a\x00\x00"
#define HASH \
    "\x03"   \
    "0123456789abcdef0123456789abcdef"

/* Each has the content "x". The first is 5 bytes long. */
#define DATA "\x04\x02\x00\x00x"
#define FIRST "\x04\x03\x00\x00x"
#define MIDDLE "\x04\x04\x00\x00x"
#define LAST "\x04\x05\x00\x00x"
#define NAME "\x06\x01\x00id\x01n"

/* A stream that is flushed after "x", and its end. */
#define FLUSHED "\x00\x00\x10x"
#define ENDING "\x03"

struct sample {
    struct bytes file;
    const char *expected;
};

static void sound_files_are_read(void **state) {
    (void)state;
    const struct sample samples[] = {
        {BYTES(SINGLE DATA), "resource <x>\n"},
        {BYTES(SINGLE "\x00" FIRST "\x00" MIDDLE "\x02\x00\x00" LAST "\x00"), "resource <xxx>\n"},
        {BYTES(HEAD FOOTER), ""},
        {BYTES(HEAD NAME "\x00" DATA "\x00\x05\x06\x00YY\x00" FOOTER),
         "resource id=n <x>\nfooter YY=\n"},
        {BYTES(HEAD "\x0d\x01\x00mt\x08\xfe\xff\xff\xff\xff\xff\xff\xff" DATA FOOTER),
         "resource mt=-2 <x>\n"},
        {BYTES(HEAD "\x0a\x07\x00XX\x01pXX\x01q" FOOTER), "global XX=p XX=q\n"},
        /* A varint need not be the shortest. */
        {BYTES(SINGLE "\x84\x80\x00\x02\x00\x00x"), "resource <x>\n"},
        /* Another writer's hash. */
        {BYTES(SINGLE "\x25\x02\x00\x03" HASH "x"), "hidden <x>\n"},
        /* One stream through two resources, and an empty chunk after its end. */
        {BYTES(HEAD "\x08\x02\x02\x01\x00" FLUSHED "\x00\x09\x03\x01\x01\x00\x00\x00\x08y" ENDING
                    "\x04\x05\x01\x00\x00" FOOTER),
         "resource <x>\nresource <y>\n"},
        /* A directory that does not list the repeats. */
        {BYTES(HEAD NAME DATA "\x03\x08\x00\x01"
                              "\x0d\x09\x11\x05\x03\x06\x01\x00\x0c\x04\x04\x02\x00\x00"
                              "\x03\x0a\x27\x15"),
         "resource id=n <x>\nrepeat\n"},
    };
    for (size_t i = 0; i < COUNT_OF(samples); i++)
        assert_story(samples[i].file, TERMS(), samples[i].expected);
}

static void assert_faults(const struct sample *samples, size_t count) {
    for (size_t i = 0; i < count; i++)
        assert_story_fault(samples[i].file, TERMS(), samples[i].expected);
}

static void a_bad_header_is_refused(void **state) {
    (void)state;
    const struct sample samples[] = {
        {BYTES(""), "not a Shared Brotli container"},
        {BYTES("\x91\x0a\x42\x52"), "truncated"},
        {BYTES("\x91\x0a\x42\x52\x05" FOOTER), "unknown version"},
        {BYTES(SINGLE "\xff\xff\xff\xff\xff\xff\xff\xff\xff\x00"), "more than 63 bits"},
        {BYTES(SINGLE "\xff\xff\xff\xff\xff\xff\xff\xff\x7f\x02\x00\x00"),
         "at byte 5 is cut short"},
        {BYTES(SINGLE "\x01\x0b"), "unknown type"},
        {BYTES(SINGLE "\x03\x02\x04\x00"), "unknown codec"},
        {BYTES(SINGLE "\x02\x02\x00" DATA), "too short for its header"},
        {BYTES(SINGLE "\x03\x02\x00\x04"), "flags that its type"},
        {BYTES(SINGLE "\x24\x03\x00\x02" HASH LAST), "flags that its type"},
        {BYTES(SINGLE FIRST "\x03\x05\x00\x01"), "flags that its type"},
        {BYTES(SINGLE "\x25\x02\x00\x02\x02" HASH), "unknown type of hash"},
        {BYTES(SINGLE "\x03\x00\x00\x01" DATA), "not all zero"},
        {BYTES(HEAD "\x03\x08\x00\x07" FOOTER), "cannot be repeated"},
    };
    assert_faults(samples, COUNT_OF(samples));
}

static void chunks_out_of_order_are_refused(void **state) {
    (void)state;
    const struct sample samples[] = {
        {BYTES(SINGLE), "its resource does not end"},
        {BYTES(SINGLE FIRST), "its resource does not end"},
        {BYTES(SINGLE DATA DATA), "single resource"},
        {BYTES(SINGLE NAME DATA), "single resource"},
        {BYTES(SINGLE DATA FOOTER), "single resource"},
        {BYTES(HEAD DATA), "no final footer"},
        {BYTES(HEAD FOOTER "\x00"), "after the final footer"},
        {BYTES(HEAD MIDDLE FOOTER), "continues no partial"},
        {BYTES(HEAD DATA LAST FOOTER), "continues no partial"},
        {BYTES(HEAD FIRST DATA FOOTER), "interrupts"},
        {BYTES(HEAD FIRST FOOTER), "interrupts"},
        {BYTES(HEAD NAME NAME DATA FOOTER), "between metadata and its resource"},
        {BYTES(HEAD NAME FOOTER), "between metadata and its resource"},
        {BYTES(HEAD DATA "\x02\x06\x00\x02\x06\x00" FOOTER), "follows no resource"},
        {BYTES(HEAD "\x02\x09\x00\x02\x09\x00" FOOTER), "second central directory"},
        {BYTES(SINGLE "\x05\x02\x01\x00\x00" ENDING), "before it has none"},
        {BYTES(HEAD DATA "\x05\x02\x01\x00\x00" ENDING FOOTER), "before it has none"},
    };
    assert_faults(samples, COUNT_OF(samples));
}

static void a_directory_or_footer_must_agree_with_the_file(void **state) {
    (void)state;
    const struct sample samples[] = {
        {BYTES(HEAD "\x03\x0a\x08\x00"), "final footer that does not agree"},
        {BYTES(HEAD "\x03\x0a\x00\x05"), "final footer that does not agree"},
        {BYTES(HEAD "\x02\x0a\x00"), "final footer that does not agree"},
        {BYTES(HEAD "\x04\x0a\x00\x00\x00"), "final footer that does not agree"},
        {BYTES(HEAD DATA "\x02\x09\x00\x03\x0a\x00\x0a"), "directory that does not agree"},
        {BYTES(HEAD "\x02\x09\x05\x03\x0a\x00\x05"), "directory that does not agree"},
        {BYTES(HEAD DATA "\x08\x09\x00\x05\x04\x04\x02\x00\x01\x03\x0a\x00\x0a"),
         "directory that does not agree"},
        {BYTES(HEAD DATA "\x07\x09\x00\x05\x04\x04\x02\x00\x03\x0a\x00\x0a"),
         "directory that does not agree"},
    };
    assert_faults(samples, COUNT_OF(samples));
}

static void bad_metadata_is_refused(void **state) {
    (void)state;
    const struct sample samples[] = {
        {BYTES(HEAD "\x05\x01\x00zz\x00" DATA FOOTER), "unknown code"},
        {BYTES(HEAD "\x05\x01\x00Zz\x00" DATA FOOTER), "unknown code"},
        {BYTES(HEAD "\x05\x07\x00id\x00" FOOTER), "unknown code"},
        {BYTES(HEAD "\x08\x01\x00id\x00id\x00" DATA FOOTER), "two names"},
        {BYTES(HEAD "\x06\x01\x00mt\x01x" DATA FOOTER), "not 8 bytes"},
        {BYTES(HEAD "\x06\x01\x00id\x02n" DATA FOOTER), "within a metadata field"},
        {BYTES(HEAD "\x03\x01\x00i" DATA FOOTER), "within a metadata field"},
        {BYTES(HEAD "\x07\x07\x02\x81\x80\x80\x08\x06" FOOTER), "more than 16 MiB"},
        {BYTES(HEAD DATA "\x03\x08\x00\x01" FOOTER), "repeats no chunk"},
        {BYTES(HEAD NAME DATA "\x03\x08\x00\x06" FOOTER), "repeats no chunk"},
        {BYTES(HEAD NAME DATA NAME DATA "\x03\x08\x00\x01" FOOTER), "has no repeat"},
        {BYTES(HEAD NAME DATA "\x07\x08\x00\x01id\x01m" FOOTER), "differs from the metadata"},
        {BYTES(HEAD NAME DATA NAME DATA "\x07\x08\x00\x01id\x01n\x03\x08\x00\x01" FOOTER),
         "other fields than an earlier repeat"},
        {BYTES(HEAD NAME "\x08\x02\x02\x01\x00" FLUSHED "\x05\x08\x01\x00\x01" ENDING FOOTER),
         "keeps the decoder of other chunks"},
    };
    assert_faults(samples, COUNT_OF(samples));
}

static void a_stream_must_be_what_its_chunk_says(void **state) {
    (void)state;
    const struct sample samples[] = {
        {BYTES(SINGLE "\x09\x02\x02\x00\x00" FLUSHED ENDING), "more than its stated size"},
        {BYTES(SINGLE "\x09\x02\x02\x02\x00" FLUSHED ENDING), "less than its stated size"},
        {BYTES(SINGLE "\x08\x02\x02\x01\x00" FLUSHED), "ends before its stream"},
        {BYTES(SINGLE "\x0a\x02\x02\x01\x00" FLUSHED ENDING "z"), "after the end of its stream"},
        {BYTES(SINGLE "\x06\x02\x02\x00\x00\x11\xde"), "large window is not allowed"},
        {BYTES(SINGLE "\x0d\x02\x02\xff\xff\xff\xff\xff\xff\xff\xff\x7f\x00\x06"),
         "more than is allowed"},
    };
    assert_faults(samples, COUNT_OF(samples));
}

#define REFERRING(flags, offset) "\x08\x02\x03\x00\x01" flags offset "\x00\x06"
#define FOUR_TIMES(text) text text text text

static void a_bad_reference_is_refused(void **state) {
    (void)state;
    const struct sample samples[] = {
        {BYTES(HEAD DATA REFERRING("\x08", "\x05") FOOTER), "patch type"},
        {BYTES(HEAD DATA REFERRING("\x03", "\x05") FOOTER), "invalid flags"},
        {BYTES(HEAD DATA REFERRING("\x0c", "\x05") FOOTER), "invalid flags"},
        {BYTES(HEAD DATA REFERRING("\x10", "\x05") FOOTER), "invalid flags"},
        {BYTES(HEAD DATA REFERRING("\x05", "\x05") FOOTER), "single chunk for a serialized"},
        {BYTES(HEAD DATA REFERRING("\x04", "\x05") FOOTER), "invalid serialized dictionary"},
        {BYTES(HEAD DATA REFERRING("\x00", "\x06") FOOTER), "no earlier chunk"},
        {BYTES(HEAD REFERRING("\x00", "\x05") FOOTER), "no earlier chunk"},
        {BYTES(HEAD REFERRING("\x00", "\x0e") REFERRING("\x00", "\x05") FOOTER),
         "no earlier chunk"},
        {BYTES(HEAD NAME DATA REFERRING("\x00", "\x05") FOOTER), "where no resource starts"},
        {BYTES(HEAD FIRST "\x08\x05\x03\x00\x01\x00\x05\x00\x06" FOOTER), "its own resource"},
        {BYTES(HEAD NAME DATA "\x08\x08\x03\x00\x01\x01\x05\x01\x06" FOOTER),
         "refers to other chunks"},
        {BYTES(HEAD DATA "\x0a\x02\x03\x00\x02\x04\x05\x04\x05\x00\x06" FOOTER), "more than 15"},
        {BYTES(HEAD DATA
               "\x26\x02\x03\x00\x10" FOUR_TIMES(FOUR_TIMES("\x00\x05")) "\x00\x06" FOOTER),
         "more than 15"},
    };
    assert_faults(samples, COUNT_OF(samples));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sound_files_are_read),
        cmocka_unit_test(a_bad_header_is_refused),
        cmocka_unit_test(chunks_out_of_order_are_refused),
        cmocka_unit_test(a_directory_or_footer_must_agree_with_the_file),
        cmocka_unit_test(bad_metadata_is_refused),
        cmocka_unit_test(a_stream_must_be_what_its_chunk_says),
        cmocka_unit_test(a_bad_reference_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
