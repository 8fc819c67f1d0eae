/* Records which stages settle each row. Include it before an emitted header. cascades.py reads it. */
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* The labels in the order in which they were first met. The rest are null. */
const char *bench_labels[64];
static uint64_t bench_seen;

static void bench_see(const char *label) {
  int bit = 0;
  while (bit < 63 && bench_labels[bit] && strcmp(bench_labels[bit], label)) bit++;
  bench_labels[bit] = label;
  bench_seen |= (uint64_t)1 << bit;
}

#define CERTIFY_TRACE(label) bench_see(label)

/* Gives each row a bit for every label that `call` meets, or no bits if the row has no sign. */
#define BENCH_TRACING(size, call)                                  \
  void tracing(size_t count, const double *row, uint64_t *seen) {  \
    for (; count--; row += (size)) {                               \
      bench_seen = 0;                                              \
      const int sign = call;                                       \
      *seen++ = sign == CERTIFY_UNKNOWN ? 0 : bench_seen;          \
    }                                                              \
  }
