/* Loops for constructions.py. */
#include "timer.h"

/* `call` writes a point in 2D to `out`. NAME_timed is the timed loop, and NAME_points keeps every point. */
#define BENCH_POINTS(name, size, call)                                            \
  static double name##_out[2];                                                    \
  static inline int name##_of(const double *row, double *out) { return call; }    \
  BENCH_STORING(name##_timed, size, int, name##_of(row, name##_out))              \
  BENCH_EXPORT void name##_points(size_t count, const double *row, double *out) { \
    for (; count--; row += (size), out += 2) name##_of(row, out);                 \
  }

/* The four entries of `array` that a row numbers. */
#define BENCH_PICKED(array) array[(int)row[0]], array[(int)row[1]], array[(int)row[2]], array[(int)row[3]]
