/* Timed loops over rows of coordinates. timing.py calls them. */
#ifndef BENCH_TIMER_H
#define BENCH_TIMER_H

#include <stddef.h>
#include <stdint.h>
#include <time.h>

#ifdef __cplusplus
#define BENCH_EXPORT extern "C"
#else
#define BENCH_EXPORT
#endif

/* The compiler may neither inline a weak function nor assume anything about its body. Aligned, so that
   an edit elsewhere does not move it across a cache line. */
#define BENCH_OUT_OF_LINE __attribute__((noinline, weak, visibility("hidden"), aligned(64)))

/* A loop whose slices outlast the scheduler's should choose CLOCK_THREAD_CPUTIME_ID, which costs more to read. */
#ifndef BENCH_CLOCK
#define BENCH_CLOCK CLOCK_MONOTONIC
#endif

static inline double bench_now(void) {
  struct timespec now;
  clock_gettime(BENCH_CLOCK, &now);
  return (double)(now.tv_sec % 1000000) * 1e9 + (double)now.tv_nsec;
}

/* Defines `name`, which runs the statement on each slice: the `n` rows at `rows`, with answers in `signs`.
   It writes each slice's nanoseconds to `times`. */
#define BENCH_SLICES(name, size, ...)                                                            \
  BENCH_EXPORT __attribute__((aligned(64))) void name(size_t count, size_t slice,                \
                                                      const double *rows, int8_t *signs,         \
                                                      double *times) {                           \
    while (count) {                                                                              \
      const size_t n = count < slice ? count : slice;                                            \
      const double start = bench_now();                                                          \
      __VA_ARGS__;                                                                               \
      *times++ = bench_now() - start;                                                            \
      count -= n, rows += n * (size), signs += n;                                                \
    }                                                                                            \
  }

/* Branches on `call`, an expression in `row`, as a geometric algorithm would. The empty assembly keeps
   the branches from becoming conditional moves. */
#define BENCH_BRANCHING(name, size, type, call)                                                  \
  BENCH_SLICES(name, size, for (size_t i = 0; i < n; i++) {                                      \
    const double *row = rows + i * (size);                                                       \
    const type answer = call;                                                                    \
    if (answer > 0) {                                                                            \
      signs[i] = 1;                                                                              \
      __asm__ volatile("");                                                                      \
    } else if (answer < 0) {                                                                     \
      signs[i] = -1;                                                                             \
      __asm__ volatile(" ");                                                                     \
    } else {                                                                                     \
      signs[i] = 0;                                                                              \
    }                                                                                            \
  })

/* Stores the sign of `call` with no branch, as a loop over an array would. */
#define BENCH_STORING(name, size, type, call)                                                    \
  BENCH_SLICES(name, size, for (size_t i = 0; i < n; i++) {                                      \
    const double *row = rows + i * (size);                                                       \
    const type answer = call;                                                                    \
    signs[i] = (int8_t)((answer > 0) - (answer < 0));                                            \
  })

#endif
