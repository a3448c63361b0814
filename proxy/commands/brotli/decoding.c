#include "commands/brotli/decoding.h"

#include "net/machine.h"

uint64_t decoding_most_output(const struct decoding_order *order) {
    return order->max_message > 0 ? order->max_message : UINT64_MAX;
}

size_t decoding_most_memory(const struct decoding_order *order) {
    /* Enough for a window of 30 bits, which is the largest that encoders make. */
    const size_t usual = (size_t)2 << 30;
    if (order->memory_limit == 0)
        return size_min(usual, machine_usable_memory() / 4 * 3);
    return order->memory_limit < SIZE_MAX ? (size_t)order->memory_limit : SIZE_MAX;
}
