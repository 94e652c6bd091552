/* Allocation that never returns NULL: a rank without memory cannot keep its answers exact, so it says so and aborts. */
#ifndef BASE_MEMORY_H
#define BASE_MEMORY_H

#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#define BASE_COUNT(array) (sizeof(array) / sizeof *(array))
#define BASE_MIN(a, b) ((a) < (b) ? (a) : (b))
#define BASE_MAX(a, b) ((a) > (b) ? (a) : (b))
#define BASE_INLINE static inline __attribute__((always_inline))
#define BASE_UNLIKELY(condition) __builtin_expect(!!(condition), 0)

/* Into the second cache, which can have more lines on their way than the first. A prefetch holds up the instructions
 * behind it until its page is found, so many overlap only in a loop that does little else. */
BASE_INLINE void base_prefetch(const void *address) {
    __builtin_prefetch(address, 0, 2);
    __asm__ volatile(""); /* or GCC takes a function that only prefetches for one without effect, and drops its calls */
}

/* Release these with free(). */
void *base_alloc(size_t count, size_t size) __attribute__((returns_nonnull)); /* zeroed */
void *base_resize(void *items, size_t count, size_t size) __attribute__((returns_nonnull));
char *base_copy_text(const char *text, size_t length) __attribute__((returns_nonnull));
char *base_format(const char *format, ...) __attribute__((format(printf, 1, 2), returns_nonnull));

/* Zeroed memory on a cache line; large regions lie on huge pages. Growing keeps the contents but may move them. */
void *base_region_grow(void *region, size_t old_bytes, size_t new_bytes) __attribute__((returns_nonnull));
void base_region_free(void *region, size_t bytes);

/* Moves a large region, which will not grow, into a nameless file in that folder; its address stays. Returns 0, or the
 * cause of the failure. The system can then take its pages back, and does so at once on base_region_evict. */
int base_region_spill(void *region, size_t bytes, const char *folder);
void base_region_evict(void *region, size_t bytes);
enum { BASE_LARGE_REGION = 2 << 20 };

typedef struct {
    size_t resident, private_resident; /* the second is what only this process's end, or swap, could free */
} base_memory_use;
base_memory_use base_memory_in_use(void);
/* The most that this process has held in RAM. */
size_t base_peak_resident_bytes(void);

/* A growing array: `BASE_VECTOR(int) numbers = {0};`, released with free(numbers.items). */
#define BASE_VECTOR(type)                                     \
    struct {                                                  \
        type *items; /* NOLINT(bugprone-macro-parentheses) */ \
        size_t count, capacity;                               \
    }

#define BASE_RESERVE(vector, wanted)                                                                 \
    do {                                                                                             \
        size_t wanted_ = (wanted);                                                                   \
        if (BASE_UNLIKELY(wanted_ > (vector).capacity)) {                                            \
            (vector).capacity = BASE_MAX(wanted_, 2 * (vector).capacity + 8);                        \
            (vector).items = base_resize((vector).items, (vector).capacity, sizeof *(vector).items); \
        }                                                                                            \
    } while (0)

#define BASE_PUSH(vector, ...)                          \
    do {                                                \
        BASE_RESERVE(vector, (vector).count + 1);       \
        (vector).items[(vector).count] = (__VA_ARGS__); \
        (vector).count++;                               \
    } while (0)

/* Takes so many items out from `at` on, and keeps the order of the rest. */
#define BASE_REMOVE(vector, at, how_many)                                        \
    do {                                                                         \
        size_t at_ = (at), gone_ = (how_many);                                   \
        if (gone_)                                                               \
            memmove((vector).items + at_, (vector).items + at_ + gone_,          \
                    (((vector).count -= gone_) - at_) * sizeof *(vector).items); \
    } while (0)

#endif
