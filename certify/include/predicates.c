/* A replacement for Shewchuk's predicates.c, with REAL as double. Compile it in place of his.

   Each function returns an approximation of its determinant, and the sign of that is exact for all finite
   input. A value that is too small or too large for a normal double comes back as DBL_MIN or DBL_MAX, with
   its sign. The result is NaN when a coordinate is NaN or infinite. */
#include <float.h>
#include <math.h>

#include "certify/proofs/orient2d/orient2d.h"

/* The headers hide where their points come from, which keeps a caller's arithmetic out of theirs. Done once
   on entry instead, it lets the compiler share the work of a value with that of its filter. */
static inline double *hidden(double *point) {
  CFY2_OPAQUE(point);
  return point;
}
#undef CFY2_OPAQUE
#define CFY2_OPAQUE(point) ((void)(point))

#include "certify/proofs/incircle/incircle.h"
#include "certify/proofs/insphere/insphere.h"
#include "certify/proofs/orient3d/orient3d.h"

CFY2_BEGIN

void exactinit(void);
double orient2d(double *pa, double *pb, double *pc);
double orient3d(double *pa, double *pb, double *pc, double *pd);
double incircle(double *pa, double *pb, double *pc, double *pd);
double insphere(double *pa, double *pb, double *pc, double *pd, double *pe);

/* Room for a number of the headers' exact arithmetic. Each factor spans at most 34 limbs, and the rest
   is for carries and the number's own header. */
#define CELLS(degree) (34 * (degree) + 8)
typedef int64_t entry[CELLS(2)];

/* The minor of `matrix` on `size` of its `rows` and as many first columns, expanded along the last of these.
   The running sum alternates between two places, and ends in `sum`. */
static void expand(int64_t *sum, entry matrix[][4], const int *rows, int size) {
  int64_t minor[CELLS(3)], term[CELLS(5)], partial[CELLS(5)];
  int64_t *from = size % 2 ? partial : sum, *to = size % 2 ? sum : partial;
  cfy2_long_load(from, 0);
  for (int skipped = 0; skipped < size; skipped++) {
    int others[3] = {0, 0, 0};
    for (int i = 0; i < size - 1; i++) others[i] = rows[i + (i >= skipped)];
    if (size > 2) expand(minor, matrix, others, size - 1);
    cfy2_long_mul(term, size > 2 ? minor : matrix[others[0]][0], matrix[rows[skipped]][size - 1]);
    cfy2_long_combine(to, from, term, (skipped + size + 1) % 2);
    int64_t *const swapped = from;
    from = to, to = swapped;
  }
}

/* The magnitude of a number that is not zero, to a few units in the last place, as a normal double. */
static double magnitude(const int64_t *number) {
  const int64_t count = cfy2_long_count(number);
  const double top = (double)(uint64_t)number[count + 1];
  const double next = count > 1 ? (double)(uint64_t)number[count] : 0;
  int exponent;
  const double fraction = frexp(top + next / 18446744073709551616.0, &exponent);
  exponent += 64 * (int)(number[1] + count - 1);
  return exponent < DBL_MIN_EXP ? DBL_MIN : exponent > DBL_MAX_EXP ? DBL_MAX : ldexp(fraction, exponent);
}

/* The magnitude of a determinant that is not zero. Its rows are the first `size` points minus the last, and
   where that leaves a column free, their squared lengths. */
CFY2_OUTLINE double exact_magnitude(double *const *points, int size, int axes) {
  static const int rows[4] = {0, 1, 2, 3};
  entry matrix[4][4], left, right;
  int64_t determinant[CELLS(5)];
  for (int row = 0; row < size; row++) {
    for (int axis = 0; axis < axes; axis++) {
      cfy2_long_load(left, points[row][axis]);
      cfy2_long_load(right, points[size][axis]);
      cfy2_long_combine(matrix[row][axis], left, right, 1);
    }
    if (axes == size) continue;
    entry sum;
    cfy2_long_mul(left, matrix[row][0], matrix[row][0]);
    cfy2_long_mul(right, matrix[row][1], matrix[row][1]);
    cfy2_long_combine(axes == 2 ? matrix[row][2] : sum, left, right, 0);
    if (axes == 2) continue;
    cfy2_long_mul(right, matrix[row][2], matrix[row][2]);
    cfy2_long_combine(matrix[row][3], sum, right, 0);
  }
  expand(determinant, matrix, rows, size);
  return magnitude(determinant);
}

/* The sum of the magnitudes of the same determinant's terms, or infinity if a term might leave the range of
   doubles. The value in plain doubles errs by less than 2^-48 of it. */
static inline double permanent(double *const *points, int size, int axes) {
  double m[4][4] = {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}};
  for (int row = 0; row < size; row++) {
    double square = 0;
    for (int axis = 0; axis < axes; axis++) {
      const double x = m[row][axis] = fabs(points[row][axis] - points[size][axis]);
      if (x > 1e50 || (x < 1e-50 && points[row][axis] != points[size][axis])) return HUGE_VAL;
      square += x * x;
    }
    if (axes < size) m[row][axes] = square;
  }
#define PAIR(i, j, column) (m[i][column] * m[j][column + 1] + m[j][column] * m[i][column + 1])
#define SPLIT(i, j, k, l) (PAIR(i, j, 0) * PAIR(k, l, 2) + PAIR(k, l, 0) * PAIR(i, j, 2))
  return SPLIT(0, 1, 2, 3) + SPLIT(0, 2, 1, 3) + SPLIT(0, 3, 1, 2);
}

/* Whether the value in plain doubles is a normal number with the proved sign. */
static inline int agrees(double value, int sign) {
  return sign != CERTIFY_UNKNOWN && (value > 0) == (sign > 0) && fabs(value) >= DBL_MIN &&
         fabs(value) <= DBL_MAX;
}

/* The result where the first filter was unsure. Its sign is always `sign`. */
static inline double settled(int sign, double value, double *const *points, int size, int axes) {
  if (sign == CERTIFY_UNKNOWN) return NAN;
  if (sign == 0) return 0;
  if (agrees(value, sign) && fabs(value) > 1e-14 * permanent(points, size, axes)) return value;
  return sign * exact_magnitude(points, size, axes);
}

/* There is nothing to initialise. */
void exactinit(void) {}

double orient2d(double *pa, double *pb, double *pc) {
  const double value = (pa[0] - pc[0]) * (pb[1] - pc[1]) - (pa[1] - pc[1]) * (pb[0] - pc[0]);
  if (agrees(value, certify_orient2d_filter(pa, pb, pc))) return value;
  double *const points[] = {pa, pb, pc};
  return settled(certify_orient2d(pa, pb, pc), value, points, 2, 2);
}

typedef struct {
  double x, y, z;
} row3;

static inline row3 offset(const double *p, const double *origin) {
  const row3 row = {p[0] - origin[0], p[1] - origin[1], p[2] - origin[2]};
  return row;
}

static inline row3 lifted(const double *p, const double *origin) {
  const double x = p[0] - origin[0], y = p[1] - origin[1];
  const row3 row = {x, y, x * x + y * y};
  return row;
}

static inline double square(row3 a) { return a.x * a.x + a.y * a.y + a.z * a.z; }
static inline double det2(row3 a, row3 b) { return a.x * b.y - a.y * b.x; }
static inline double det3(row3 a, row3 b, row3 c) {
  return a.z * det2(b, c) - b.z * det2(a, c) + c.z * det2(a, b);
}

double orient3d(double *pa, double *pb, double *pc, double *pd) {
  pa = hidden(pa), pb = hidden(pb), pc = hidden(pc), pd = hidden(pd);
  const double value = det3(offset(pa, pd), offset(pb, pd), offset(pc, pd));
  if (agrees(value, certify_orient3d_filter(pa, pb, pc, pd))) return value;
  double *const points[] = {pa, pb, pc, pd};
  return settled(certify_orient3d(pa, pb, pc, pd), value, points, 3, 3);
}

double incircle(double *pa, double *pb, double *pc, double *pd) {
  pa = hidden(pa), pb = hidden(pb), pc = hidden(pc), pd = hidden(pd);
  const double value = det3(lifted(pa, pd), lifted(pb, pd), lifted(pc, pd));
  if (agrees(value, certify_incircle_filter(pa, pb, pc, pd))) return value;
  double *const points[] = {pa, pb, pc, pd};
  return settled(certify_incircle(pa, pb, pc, pd), value, points, 3, 2);
}

double insphere(double *pa, double *pb, double *pc, double *pd, double *pe) {
  pa = hidden(pa), pb = hidden(pb), pc = hidden(pc), pd = hidden(pd), pe = hidden(pe);
  const row3 a = offset(pa, pe), b = offset(pb, pe), c = offset(pc, pe), d = offset(pd, pe);
  const double value = (square(b) * det3(a, c, d) - square(a) * det3(b, c, d)) +
                       (square(d) * det3(a, b, c) - square(c) * det3(a, b, d));
  if (agrees(value, certify_insphere_filter(pa, pb, pc, pd, pe))) return value;
  double *const points[] = {pa, pb, pc, pd, pe};
  return settled(certify_insphere(pa, pb, pc, pd, pe), value, points, 4, 3);
}

CFY2_END
