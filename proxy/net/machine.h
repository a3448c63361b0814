/* What the machine allows this process. */
#pragma once

#include <stddef.h>

/* The CPUs that it may use, by affinity and by its cgroup's quota. At least 1. */
size_t machine_usable_cpus(void);

/* The bytes that it may use: the least of the machine's, its cgroup's and its own limits. */
size_t machine_usable_memory(void);

/* Raises the limit on open descriptors as far as allowed, and returns it. */
size_t machine_raise_descriptor_limit(void);
