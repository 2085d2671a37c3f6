// A short command spends much of its life taking fresh memory, one small page at a time. This asks Linux for huge pages
// under what is used before any C# runs. They are only hints: wherever one fails, the program runs as it would have.
#include <malloc.h>
#include <stdint.h>
#include <sys/mman.h>

#define HUGE_PAGE 0x200000

// The runtime unpacks some 5 MB of type tables into a section that the linker puts between these two margins. So the
// huge pages that cover it lie wholly in the program's own memory, wherever it is loaded. Aligning the section instead
// would cost nine bits of address randomisation.
static char before[HUGE_PAGE];
extern char after[] __attribute__((visibility("hidden")));
__asm__(".pushsection .after_hydrated, \"aw\", %nobits\nafter: .zero 0x200000\n.popsection");

static uintptr_t next_boundary(const void *address)
{
    return ((uintptr_t)address + HUGE_PAGE - 1) & -(uintptr_t)HUGE_PAGE;
}

__attribute__((constructor)) static void for_type_tables(void)
{
    uintptr_t start = next_boundary(before), end = next_boundary(after);
    if (start < end)
    {
        (void)madvise((void *)start, end - start, MADV_HUGEPAGE);
    }
}

#ifdef __GLIBC__
// OpenSSL and SQLite allocate with malloc, from more than one thread.
__attribute__((constructor)) static void for_malloc(void)
{
    (void)mallopt(M_ARENA_MAX, 1);
    (void)mallopt(M_TOP_PAD, 2 * HUGE_PAGE);
    char *volatile first = malloc(1);
    uintptr_t start = next_boundary(first);
    (void)madvise((void *)start, HUGE_PAGE, MADV_HUGEPAGE);

    // What lies before the boundary is never touched, and so costs nothing.
    (void)mallopt(M_MMAP_THRESHOLD, 2 * HUGE_PAGE);
    first = realloc(first, start - (uintptr_t)first + 1);
}
#endif
