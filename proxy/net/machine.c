#include "net/machine.h"

#include "base/bytes.h"

#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#define CGROUP_ROOT "/sys/fs/cgroup"

/* Reads the first line of a file, or leaves `line` empty. */
static char *read_line(const char *folder, const char *name, char *line, int size) {
    char path[PATH_MAX];
    int length = snprintf(path, sizeof path, CGROUP_ROOT "%s/%s", folder, name);
    FILE *file = (size_t)length < sizeof path ? fopen(path, "re") : NULL;
    if (!file || !fgets(line, size, file))
        line[0] = '\0';
    if (file)
        (void)fclose(file);
    return line;
}

/* "max" and -1 both mean that there is no quota. */
static size_t cpus_in(long quota, long period) {
    return quota > 0 && period > 0 ? (size_t)((quota + period - 1) / period) : SIZE_MAX;
}

static size_t cgroup_v1_cpus(void) {
    char line[64];
    long quota = strtol(read_line("/cpu", "cpu.cfs_quota_us", line, sizeof line), NULL, 10);
    long period = strtol(read_line("/cpu", "cpu.cfs_period_us", line, sizeof line), NULL, 10);
    return cpus_in(quota, period);
}

static size_t cgroup_v2_cpus(const char *folder) {
    char line[64];
    char *after;
    long quota = strtol(read_line(folder, "cpu.max", line, sizeof line), &after, 10);
    return cpus_in(quota, strtol(after, NULL, 10));
}

static size_t bytes_in(const char *folder, const char *name) {
    char line[64];
    size_t bytes = strtoull(read_line(folder, name, line, sizeof line), NULL, 10);
    return bytes > 0 ? bytes : SIZE_MAX;
}

static size_t cgroup_v2_memory(const char *folder) {
    return bytes_in(folder, "memory.max");
}

/* The smallest of one limit, from this process's group up to the root. */
static size_t cgroup_v2_least(size_t (*limit_of)(const char *folder)) {
    char entry[PATH_MAX] = "";
    FILE *groups = fopen("/proc/self/cgroup", "re");
    while (groups && fgets(entry, sizeof entry, groups) && strncmp(entry, "0::", 3) != 0)
        continue;
    if (groups)
        (void)fclose(groups);
    if (strncmp(entry, "0::", 3) != 0)
        return SIZE_MAX;

    size_t least = SIZE_MAX;
    char *folder = entry + 3;
    for (char *end = strchrnul(folder, '\n'); end; end = strrchr(folder, '/')) {
        *end = '\0';
        least = size_min(least, limit_of(folder));
    }
    return least;
}

size_t machine_usable_cpus(void) {
    cpu_set_t allowed;
    long cpus = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed)
                                                                    : sysconf(_SC_NPROCESSORS_ONLN);
    return size_min(cpus < 1 ? 1 : (size_t)cpus,
                    size_min(cgroup_v1_cpus(), cgroup_v2_least(cgroup_v2_cpus)));
}

static size_t own_limit(int resource) {
    struct rlimit limit;
    return getrlimit(resource, &limit) == 0 ? size_min(limit.rlim_cur, SIZE_MAX) : SIZE_MAX;
}

size_t machine_usable_memory(void) {
    uint64_t installed = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE);
    size_t cgroup =
        size_min(bytes_in("/memory", "memory.limit_in_bytes"), cgroup_v2_least(cgroup_v2_memory));
    size_t own = size_min(own_limit(RLIMIT_AS), own_limit(RLIMIT_DATA));
    return size_min(installed < cgroup ? installed : cgroup, own);
}

size_t machine_raise_descriptor_limit(void) {
    struct rlimit limit = {0};
    getrlimit(RLIMIT_NOFILE, &limit);
    rlim_t before = limit.rlim_cur;
    limit.rlim_cur = limit.rlim_max;
    return setrlimit(RLIMIT_NOFILE, &limit) == 0 ? limit.rlim_cur : before;
}
