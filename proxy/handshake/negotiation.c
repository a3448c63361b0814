#include "handshake/negotiation.h"

#include "handshake/deflate_frame.h"
#include "handshake/permessage_brotli.h"
#include "handshake/permessage_deflate.h"
#include "handshake/recognition.h"
#include "handshake/shared_brotli.h"

/* An extension that the proxy speaks. */
static const struct known_extension {
    const char *name;
    enum codec_kind kind;
    bool (*accept)(const struct policy *, struct extension, struct agreement *, struct buffer *);
    void (*offer)(const struct policy *, struct buffer *);
    bool (*confirm)(const struct policy *, struct extension, struct agreement *);
} known_extensions[] = {
    {PERMESSAGE_DEFLATE, CODEC_DEFLATE, permessage_deflate_accept, permessage_deflate_offer,
     permessage_deflate_confirm},
    {DEFLATE_FRAME, CODEC_DEFLATE_FRAME, deflate_frame_accept, deflate_frame_offer,
     deflate_frame_confirm},
    {WEBKIT_DEFLATE_FRAME, CODEC_DEFLATE_FRAME, deflate_frame_accept, deflate_frame_offer,
     deflate_frame_confirm},
    {PERMESSAGE_BROTLI, CODEC_BROTLI, permessage_brotli_accept, permessage_brotli_offer,
     permessage_brotli_confirm},
    {SHARED_BROTLI, CODEC_SHARED_BROTLI, shared_brotli_accept, shared_brotli_offer,
     shared_brotli_confirm},
};

static const struct known_extension *known_by_name(struct bytes name) {
    for (size_t i = 0; i < COUNT_OF(known_extensions); i++) {
        if (bytes_match(name, known_extensions[i].name))
            return &known_extensions[i];
    }
    return NULL;
}

/* Every codec has one. */
static const struct known_extension *known_by_kind(enum codec_kind kind) {
    const struct known_extension *known = known_extensions;
    while (known->kind != kind)
        known++;
    return known;
}

/* Two ends whose dictionaries differ, as they may during a rollout, still compress. */
static struct codec_list with_fallback(struct codec_list codecs) {
    if (codec_list_has(&codecs, CODEC_SHARED_BROTLI))
        codec_list_add(&codecs, CODEC_DEFLATE);
    return codecs;
}

static bool compresses_client(enum mode mode) {
    return mode == MODE_ADD || mode == MODE_RECOMPRESS;
}

static bool compresses_upstream(enum mode mode) {
    return mode == MODE_STRIP || mode == MODE_RECOMPRESS;
}

static bool was_offered(const struct head *request, struct bytes name) {
    struct extension offer;
    for (struct extension_walk walk = extensions_of(request); extension_next(&walk, &offer);) {
        if (bytes_same(offer.name, name))
            return true;
    }
    return false;
}

void negotiate_offer(const struct policy *policy, const struct head *request,
                     struct buffer *offer) {
    if (compresses_upstream(policy->mode)) {
        struct codec_list codecs = with_fallback(policy->upstream_codecs);
        for (size_t i = 0; i < codecs.count; i++)
            known_by_kind(codecs.kinds[i])->offer(policy, offer);
        return;
    }
    struct extension extension;
    for (struct extension_walk walk = extensions_of(request); extension_next(&walk, &extension);) {
        if (!known_by_name(extension.name))
            list_append(offer, extension.text);
    }
}

static void answer_client(const struct policy *policy, const struct head *request,
                          struct plan *plan) {
    if (!policy->always_compress && compression_breaks_client(request))
        return;
    struct codec_list codecs = policy->client_codecs;
    struct extension offer;
    for (struct extension_walk walk = extensions_of(request); extension_next(&walk, &offer);) {
        const struct known_extension *known = known_by_name(offer.name);
        if (!known || !codec_list_has(&codecs, known->kind))
            continue;
        if (known->accept(policy, offer, &plan->client, &plan->client_answer))
            break;
        if (known->kind == CODEC_SHARED_BROTLI)
            codecs = with_fallback(codecs);
    }
}

static const char *read_answer(const struct policy *policy, const struct head *request,
                               struct extension answer, struct plan *plan) {
    const struct known_extension *known = known_by_name(answer.name);
    if (!known) {
        /* An intermediary must not touch frames that it does not understand (RFC 6455 5.4). */
        plan->verbatim = true;
        bool offered = !compresses_upstream(policy->mode) && was_offered(request, answer.name);
        return offered ? NULL : "it names an extension that was not offered";
    }
    struct codec_list codecs = with_fallback(policy->upstream_codecs);
    /* A server that answers without reading the offer works with this client, so it does here. */
    bool offered = was_offered(request, answer.name) ||
                   (compresses_upstream(policy->mode) && codec_list_has(&codecs, known->kind));
    if (!offered)
        return "it names a compression that was not offered";
    if (plan->upstream.receive.kind != CODEC_NONE)
        return "it names more than one compression";
    if (!known->confirm(policy, answer, &plan->upstream))
        return "a parameter is unknown, repeated or out of range";
    return NULL;
}

/* Terms on which a copy of a tunnel's frames can be decoded, whatever the parameters were. */
static void describe_tunnel(const struct policy *policy, const struct head *response,
                            struct plan *plan) {
    struct codec_terms terms = {CODEC_NONE, WINDOW_BITS_MAX, .takeover = true};
    struct extension answer;
    for (struct extension_walk walk = extensions_of(response); extension_next(&walk, &answer);) {
        const struct known_extension *known = known_by_name(answer.name);
        if (known && known->kind == CODEC_SHARED_BROTLI)
            terms = shared_brotli_overhear(policy, answer);
        else if (known)
            terms.kind = known->kind;
    }
    plan->client = plan->upstream = (struct agreement){.receive = terms};
    buffer_append(&plan->client_answer, buffer_bytes(&plan->upstream_answer));
}

const char *negotiate_answer(const struct policy *policy, const struct head *request,
                             const struct head *response, struct plan *plan) {
    plan->verbatim = policy->mode == MODE_PASS;
    struct extension answer;
    for (struct extension_walk walk = extensions_of(response); extension_next(&walk, &answer);) {
        list_append(&plan->upstream_answer, answer.text);
        const char *fault =
            policy->mode == MODE_PASS ? NULL : read_answer(policy, request, answer, plan);
        if (fault)
            return fault;
    }
    if (plan->verbatim)
        describe_tunnel(policy, response, plan);
    else if (compresses_client(policy->mode))
        answer_client(policy, request, plan);
    recognise_client(request, &plan->client);
    recognise_server(response, &plan->upstream);
    return NULL;
}
