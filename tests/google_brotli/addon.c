/* A Node add-on around the copy of Google's Brotli in Node itself. It exports one function:
 *
 *   run(quality, windowBits, dictionaries, messages) -> [outputs, seconds]
 *
 * A negative quality decompresses. Each message is a stream of its own. The last two arguments and
 * `outputs` are Buffers of records: four bytes of length, the lowest first, and that many bytes.
 * `outputs` stops before a message that fails. `seconds` is the CPU time of the messages alone. */
#include <brotli/decode.h>
#include <brotli/encode.h>
#include <endian.h>
#include <node_api.h>
#include <time.h>

#include "base/buffer.h"

#if !__has_include(<brotli/shared_dictionary.h>)
typedef struct BrotliEncoderPreparedDictionaryStruct BrotliEncoderPreparedDictionary;
enum { BROTLI_SHARED_DICTIONARY_RAW = 0 };
BrotliEncoderPreparedDictionary *
BrotliEncoderPrepareDictionary(int type, size_t size, const uint8_t *data, int quality,
                               brotli_alloc_func allocate, brotli_free_func release, void *opaque);
void BrotliEncoderDestroyPreparedDictionary(BrotliEncoderPreparedDictionary *dictionary);
int BrotliEncoderAttachPreparedDictionary(BrotliEncoderState *state,
                                          const BrotliEncoderPreparedDictionary *dictionary);
int BrotliDecoderAttachDictionary(BrotliDecoderState *state, int type, size_t size,
                                  const uint8_t *data);
#endif

enum { DICTIONARIES_MAX = 15, OUTPUT_STEP = 64 * 1024 };

struct job {
    int32_t quality;
    int32_t window_bits;
    size_t dictionary_count;
    struct bytes dictionaries[DICTIONARIES_MAX];
    BrotliEncoderPreparedDictionary *prepared[DICTIONARIES_MAX];
};

static struct bytes take_record(struct bytes *records) {
    uint32_t length = 0;
    struct bytes head = bytes_take(records, sizeof length);
    memcpy(&length, head.data, head.length);
    return bytes_take(records, le32toh(length));
}

static bool compress(const struct job *job, struct bytes in, struct buffer *out) {
    BrotliEncoderState *state = BrotliEncoderCreateInstance(NULL, NULL, NULL);
    if (!state)
        return false;
    BrotliEncoderSetParameter(state, BROTLI_PARAM_QUALITY, (uint32_t)job->quality);
    BrotliEncoderSetParameter(state, BROTLI_PARAM_LGWIN, (uint32_t)job->window_bits);
    BrotliEncoderSetParameter(state, BROTLI_PARAM_LARGE_WINDOW,
                              job->window_bits > BROTLI_MAX_WINDOW_BITS);
    bool sound = true;
    for (size_t i = 0; i < job->dictionary_count; i++)
        sound = sound && BrotliEncoderAttachPreparedDictionary(state, job->prepared[i]);
    while (sound && !BrotliEncoderIsFinished(state)) {
        size_t room = OUTPUT_STEP;
        uint8_t *end = buffer_reserve(out, room);
        sound = end && BrotliEncoderCompressStream(state, BROTLI_OPERATION_FINISH, &in.length,
                                                   &in.data, &room, &end, NULL);
        out->length += OUTPUT_STEP - room;
    }
    BrotliEncoderDestroyInstance(state);
    return sound;
}

static bool decompress(const struct job *job, struct bytes in, struct buffer *out) {
    BrotliDecoderState *state = BrotliDecoderCreateInstance(NULL, NULL, NULL);
    if (!state)
        return false;
    BrotliDecoderSetParameter(state, BROTLI_DECODER_PARAM_LARGE_WINDOW, 1);
    for (size_t i = 0; i < job->dictionary_count; i++)
        BrotliDecoderAttachDictionary(state, BROTLI_SHARED_DICTIONARY_RAW,
                                      job->dictionaries[i].length, job->dictionaries[i].data);
    BrotliDecoderResult result = BROTLI_DECODER_RESULT_NEEDS_MORE_OUTPUT;
    while (result == BROTLI_DECODER_RESULT_NEEDS_MORE_OUTPUT && buffer_reserve(out, OUTPUT_STEP)) {
        size_t room = OUTPUT_STEP;
        uint8_t *end = out->data + out->length;
        result = BrotliDecoderDecompressStream(state, &in.length, &in.data, &room, &end, NULL);
        out->length += OUTPUT_STEP - room;
    }
    BrotliDecoderDestroyInstance(state);
    return result == BROTLI_DECODER_RESULT_SUCCESS && in.length == 0;
}

static void convert_all(const struct job *job, struct bytes messages, struct buffer *out) {
    while (messages.length > 0) {
        size_t start = out->length;
        buffer_append(out, BYTES("size"));
        if (!(job->quality < 0 ? decompress : compress)(job, take_record(&messages), out)) {
            out->length = start;
            return;
        }
        uint32_t length = htole32((uint32_t)(out->length - start - sizeof length));
        memcpy(out->data + start, &length, sizeof length);
    }
}

static void prepare(struct job *job, struct bytes dictionaries) {
    for (; dictionaries.length > 0 && job->dictionary_count < DICTIONARIES_MAX;
         job->dictionary_count++) {
        struct bytes dictionary = take_record(&dictionaries);
        job->dictionaries[job->dictionary_count] = dictionary;
        if (job->quality >= 0)
            job->prepared[job->dictionary_count] =
                BrotliEncoderPrepareDictionary(BROTLI_SHARED_DICTIONARY_RAW, dictionary.length,
                                               dictionary.data, job->quality, NULL, NULL, NULL);
    }
}

static double cpu_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static struct bytes bytes_in(napi_env env, napi_value buffer) {
    void *data = NULL;
    size_t length = 0;
    napi_get_buffer_info(env, buffer, &data, &length);
    return (struct bytes){data, length};
}

static napi_value run(napi_env env, napi_callback_info call) {
    napi_value arguments[4];
    size_t count = COUNT_OF(arguments);
    napi_get_cb_info(env, call, &count, arguments, NULL, NULL);
    struct job job = {0};
    napi_get_value_int32(env, arguments[0], &job.quality);
    napi_get_value_int32(env, arguments[1], &job.window_bits);
    prepare(&job, bytes_in(env, arguments[2]));

    struct buffer out = {0};
    double began = cpu_seconds();
    convert_all(&job, bytes_in(env, arguments[3]), &out);
    double seconds = cpu_seconds() - began;

    napi_value result, outputs, time;
    napi_create_buffer_copy(env, out.length, out.data, NULL, &outputs);
    napi_create_double(env, seconds, &time);
    napi_create_array(env, &result);
    napi_set_element(env, result, 0, outputs);
    napi_set_element(env, result, 1, time);
    buffer_release(&out);
    for (size_t i = 0; i < job.dictionary_count; i++)
        BrotliEncoderDestroyPreparedDictionary(job.prepared[i]);
    return result;
}

/* What Node looks for. Its own macro for this draws a warning from Clang. */
NAPI_MODULE_EXPORT napi_value napi_register_module_v1(napi_env env, napi_value exports);

napi_value napi_register_module_v1(napi_env env, napi_value exports) {
    napi_value function;
    napi_create_function(env, "run", NAPI_AUTO_LENGTH, run, NULL, &function);
    napi_set_named_property(env, exports, "run", function);
    return exports;
}
