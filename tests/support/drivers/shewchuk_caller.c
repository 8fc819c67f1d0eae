/* Calls predicates.c as a program written for Shewchuk's would. Reads rows of raw doubles and writes the
   results. The first argument is the predicate; a second switches on flush-to-zero. */
#include <stdio.h>
#include <string.h>
#ifdef __SSE__
#include <xmmintrin.h>
#endif

void exactinit(void);
double orient2d(double *, double *, double *);
double orient3d(double *, double *, double *, double *);
double incircle(double *, double *, double *, double *);
double insphere(double *, double *, double *, double *, double *);

int main(int count, char **arguments) {
  const char *name = arguments[1];
  const size_t size = !strcmp(name, "orient2d") ? 6 : !strcmp(name, "incircle") ? 8 : name[0] == 'o' ? 12 : 15;
#ifdef __SSE__
  if (count > 2) _mm_setcsr(_mm_getcsr() | 0x8040);
#else
  (void)count;
#endif
  exactinit();
  for (double x[15]; fread(x, sizeof *x, size, stdin) == size;) {
    const double value = size == 6    ? orient2d(x, x + 2, x + 4)
                         : size == 8  ? incircle(x, x + 2, x + 4, x + 6)
                         : size == 12 ? orient3d(x, x + 3, x + 6, x + 9)
                                      : insphere(x, x + 3, x + 6, x + 9, x + 12);
    fwrite(&value, sizeof value, 1, stdout);
  }
  return 0;
}
