/* Preloaded into wspress, this makes a chosen allocation fail: the program's own, or a library's.
 * The test steers it through the file that SCARCITY names, which both have mapped. */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

/* As scarcity.py has it. */
struct controls {
    _Atomic int64_t count; /* of the allocations since the test last zeroed it */
    _Atomic int64_t first_refused;
    _Atomic int64_t last_refused;
};

/* Globals, since malloc takes no context. */
static struct controls *controls;
static _Thread_local bool is_exempt __attribute__((tls_model("initial-exec")));
static struct {
    void *(*malloc)(size_t);
    void *(*calloc)(size_t, size_t);
    void *(*realloc)(void *, size_t);
    void *(*mmap)(void *, size_t, int, int, int, off_t);
    int (*get_attributes)(pthread_t, pthread_attr_t *);
    bool sought;
} next;

/* The first call comes before any constructor or thread, and dlsym may itself allocate. */
static void seek_next(void) {
    if (next.sought)
        return;
    next.sought = true;
    next.malloc = dlsym(RTLD_NEXT, "malloc");
    next.calloc = dlsym(RTLD_NEXT, "calloc");
    next.realloc = dlsym(RTLD_NEXT, "realloc");
    next.mmap = dlsym(RTLD_NEXT, "mmap");
    next.get_attributes = dlsym(RTLD_NEXT, "pthread_getattr_np");
}

static bool refuses(void) {
    seek_next();
    if (!controls || is_exempt)
        return false;
    int64_t number = ++controls->count;
    if (number < controls->first_refused || number > controls->last_refused)
        return false;
    errno = ENOMEM;
    return true;
}

void *scarce_malloc(size_t size) __asm__("malloc");
void *scarce_calloc(size_t count, size_t size) __asm__("calloc");
void *scarce_realloc(void *old, size_t size) __asm__("realloc");
void *scarce_mmap(void *at, size_t size, int access, int flags, int fd,
                  off_t offset) __asm__("mmap");

void *scarce_malloc(size_t size) {
    return refuses() || !next.malloc ? NULL : next.malloc(size);
}

void *scarce_calloc(size_t count, size_t size) {
    return refuses() || !next.calloc ? NULL : next.calloc(count, size);
}

void *scarce_realloc(void *old, size_t size) {
    return refuses() || !next.realloc ? NULL : next.realloc(old, size);
}

void *scarce_mmap(void *at, size_t size, int access, int flags, int fd, off_t offset) {
    return refuses() ? MAP_FAILED : next.mmap(at, size, access, flags, fd, offset);
}

/* A sanitizer calls this for each new thread, and aborts if it fails. */
int exempt_get_attributes(pthread_t thread,
                          pthread_attr_t *attributes) __asm__("pthread_getattr_np");

int exempt_get_attributes(pthread_t thread, pthread_attr_t *attributes) {
    seek_next();
    is_exempt = true;
    int error = next.get_attributes(thread, attributes);
    is_exempt = false;
    return error;
}

__attribute__((constructor)) static void map_controls(void) {
    const char *path = getenv("SCARCITY");
    int fd = path ? open(path, O_RDWR | O_CLOEXEC) : -1;
    if (fd < 0)
        return;
    void *mapped = scarce_mmap(NULL, sizeof *controls, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    close(fd);
    if (mapped != MAP_FAILED)
        controls = mapped;
}
