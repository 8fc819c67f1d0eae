/* Calls predicates.c as a program written for Shewchuk's would. Reads rows of raw doubles and writes the
   results. The first argument is the predicate, perhaps with `fast` or `exact` after it; a second switches on
   flush-to-zero. */
#include <stdio.h>
#ifdef __SSE__
#include <xmmintrin.h>
#endif

void exactinit(void);
#define DECLARE(name, ...) double name(__VA_ARGS__), name##fast(__VA_ARGS__), name##exact(__VA_ARGS__)
DECLARE(orient2d, double *, double *, double *);
DECLARE(orient3d, double *, double *, double *, double *);
DECLARE(incircle, double *, double *, double *, double *);
DECLARE(insphere, double *, double *, double *, double *, double *);
#define CHOSEN(stem) (name[8] == 'f' ? stem##fast : name[8] == 'e' ? stem##exact : stem)

int main(int count, char **arguments) {
  const char *name = arguments[1];
  const size_t size = name[6] == '2' ? 6 : name[2] == 'c' ? 8 : name[0] == 'o' ? 12 : 15;
#ifdef __SSE__
  if (count > 2) _mm_setcsr(_mm_getcsr() | 0x8040);
#else
  (void)count;
#endif
  exactinit();
  for (double x[15]; fread(x, sizeof *x, size, stdin) == size;) {
    const double value = size == 6    ? CHOSEN(orient2d)(x, x + 2, x + 4)
                         : size == 8  ? CHOSEN(incircle)(x, x + 2, x + 4, x + 6)
                         : size == 12 ? CHOSEN(orient3d)(x, x + 3, x + 6, x + 9)
                                      : CHOSEN(insphere)(x, x + 3, x + 6, x + 9, x + 12);
    fwrite(&value, sizeof value, 1, stdout);
  }
  return 0;
}
