/* An allocator that fails on cue. A program that uses it needs the linker's --wrap for malloc and
 * its kin, as tests/CMakeLists.txt gives it to test_no_memory. */
#pragma once

#include <stdbool.h>

/* Runs `attempt` with its first allocation failing, then its second, and so on until none does;
 * then the same with all later ones failing too. No run may leak a block. */
void fail_each_allocation(void (*attempt)(const void *scenario), const void *scenario);

/* An attempt puts these around the proxy's code. Only allocations between them can fail. */
void scarcity_begin(void);
void scarcity_end(void);

/* Whether one has, in this attempt. */
bool allocation_failed(void);
