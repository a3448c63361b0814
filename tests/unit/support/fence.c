#include "support/fence.h"

#include <sys/mman.h>
#include <unistd.h>

#include "support/unit.h"

struct fence fence_open(void) {
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    uint8_t *pages = mmap(NULL, 3 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    assert_true(pages != MAP_FAILED);
    assert_int_equal(mprotect(pages + page, page, PROT_READ | PROT_WRITE), 0);
    return (struct fence){pages + page, pages + 2 * page};
}

void fence_close(struct fence fence) {
    size_t page = (size_t)(fence.end - fence.start);
    assert_int_equal(munmap(fence.start - page, 3 * page), 0);
}
