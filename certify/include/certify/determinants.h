/* The determinants of Shewchuk's predicates as doubles with exact signs, for predicates.c and
   tetgen_predicates.cxx. These names are private to those two files.

   For each NAME, cfy_plain_NAME is the formula in unchecked doubles, cfy_rounded_NAME the nearest normal double to
   the exact value, and cfy_usual_NAME the first where its sign is shown to be right, and otherwise the second. */
#ifndef CERTIFY_DETERMINANTS_H
#define CERTIFY_DETERMINANTS_H

#include <float.h>
#include <math.h>

#include "proofs/orient2d/orient2d.h"

/* The headers hide where their points come from, which keeps a caller's arithmetic out of theirs. Done once
   on entry instead, it lets the compiler share the work of a value with that of its filter. */
CFY2_INLINE const double *cfy_hidden(const double *point) {
  CFY2_OPAQUE(point);
  return point;
}
#undef CFY2_OPAQUE
#define CFY2_OPAQUE(point) ((void)(point))

#include "proofs/incircle/incircle.h"
#include "proofs/insphere/insphere.h"
#include "proofs/orient3d/orient3d.h"
#ifndef CERTIFY_SIGN_ONLY
#include "proofs/incircle_value/incircle_value.h"
#include "proofs/insphere_value/insphere_value.h"
#include "proofs/orient2d_value/orient2d_value.h"
#include "proofs/orient3d_value/orient3d_value.h"
#endif

CFY2_BEGIN

/* A point less the last one. `w` is a fourth coordinate. */
typedef struct {
  double x, y, z, w;
} cfy_row;

CFY2_INLINE cfy_row cfy_lifted2(const double *p, const double *origin) {
  const double x = p[0] - origin[0], y = p[1] - origin[1];
  const cfy_row row = {x, y, x * x + y * y, 0};
  return row;
}

CFY2_INLINE cfy_row cfy_lifted3(const double *p, const double *origin) {
  const double x = p[0] - origin[0], y = p[1] - origin[1], z = p[2] - origin[2];
  const cfy_row row = {x, y, z, x * x + y * y + z * z};
  return row;
}

CFY2_INLINE double cfy_det2(cfy_row a, cfy_row b) { return a.x * b.y - b.x * a.y; }
CFY2_INLINE double cfy_det3(cfy_row a, cfy_row b, cfy_row c) {
  return cfy_det2(b, c) * a.z - cfy_det2(a, c) * b.z + cfy_det2(a, b) * c.z;
}
CFY2_INLINE double cfy_det4(cfy_row a, cfy_row b, cfy_row c, cfy_row d) {
  return (cfy_det3(a, c, d) * b.w - cfy_det3(b, c, d) * a.w) + (cfy_det3(a, b, c) * d.w - cfy_det3(a, b, d) * c.w);
}

#define CFY_POINTS_3(type) type a, type b, type c
#define CFY_POINTS_4(type) CFY_POINTS_3(type), type d
#define CFY_POINTS_5(type) CFY_POINTS_4(type), type e
#define CFY_HIDDEN_3 a = cfy_hidden(a), b = cfy_hidden(b), c = cfy_hidden(c)
#define CFY_HIDDEN_4 CFY_HIDDEN_3, d = cfy_hidden(d)
#define CFY_HIDDEN_5 CFY_HIDDEN_4, e = cfy_hidden(e)
#define CFY_LIST_3 a, b, c
#define CFY_LIST_4 a, b, c, d
#define CFY_LIST_5 a, b, c, d, e

CFY2_INLINE double cfy_plain_orient2d(CFY_POINTS_3(const double *)) {
  return cfy_det2(cfy_lifted2(a, c), cfy_lifted2(b, c));
}
CFY2_INLINE double cfy_plain_orient3d(CFY_POINTS_4(const double *)) {
  return cfy_det3(cfy_lifted3(a, d), cfy_lifted3(b, d), cfy_lifted3(c, d));
}
CFY2_INLINE double cfy_plain_incircle(CFY_POINTS_4(const double *)) {
  return cfy_det3(cfy_lifted2(a, d), cfy_lifted2(b, d), cfy_lifted2(c, d));
}
CFY2_INLINE double cfy_plain_insphere(CFY_POINTS_5(const double *)) {
  return cfy_det4(cfy_lifted3(a, e), cfy_lifted3(b, e), cfy_lifted3(c, e), cfy_lifted3(d, e));
}

CFY2_INLINE double cfy_as_double(int sign) { return sign == CERTIFY_UNKNOWN ? (double)NAN : (double)sign; }

#ifdef CERTIFY_SIGN_ONLY

#define CFY_DETERMINANT(name, count, axes, unchecked)                                       \
  CFY2_INLINE double cfy_rounded_##name(CFY_POINTS_##count(const double *)) {               \
    CFY_HIDDEN_##count;                                                                     \
    return cfy_as_double(certify_##name(CFY_LIST_##count));                                 \
  }                                                                                         \
  CFY2_INLINE double cfy_usual_##name(CFY_POINTS_##count(const double *)) {                 \
    return unchecked ? cfy_plain_##name(CFY_LIST_##count) : cfy_rounded_##name(CFY_LIST_##count); \
  }

#else

/* Whether a value is a normal number that has the sign. */
CFY2_INLINE int cfy_agrees(double value, int sign) {
  const uint64_t top = (cfy2_open_bits(value) >> 52) ^ (sign < 0 ? 2048u : 0u);
  return sign != CERTIFY_UNKNOWN && sign != 0 && top - 1 < 2046;
}

/* A correctly rounded value that is not +0, moved into the range of normal doubles. */
CFY2_INLINE double cfy_normal(double value) {
  const uint64_t bits = cfy2_bits(value), field = bits << 1 >> 53;
  return field - 1 < 2046 ? value : (bits >> 63 ? -1.0 : 1.0) * (field ? DBL_MAX : DBL_MIN);
}

/* The sum of the magnitudes of a determinant's terms, or infinity if a term might leave the range of doubles. Its
   rows are the first `size` points minus the last, and where that leaves a column free, their squared lengths. The
   value in plain doubles errs by less than 2^-48 of this. No sign rests on it. */
CFY2_INLINE double cfy_permanent(const double *const *points, int size, int axes) {
  double m[4][4] = {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}};
  CFY2_UNROLL for (int row = 0; row < size; row++) {
    double square = 0;
    CFY2_UNROLL for (int axis = 0; axis < axes; axis++) {
      const double x = m[row][axis] = fabs(points[row][axis] - points[size][axis]);
      if (x > 1e50 || (x < 1e-50 && points[row][axis] != points[size][axis])) return HUGE_VAL;
      square += x * x;
    }
    if (axes < size) m[row][axes] = square;
  }
#define CFY_PAIR(i, j, column) (m[i][column] * m[j][column + 1] + m[j][column] * m[i][column + 1])
#define CFY_SPLIT(i, j, k, l) (CFY_PAIR(i, j, 0) * CFY_PAIR(k, l, 2) + CFY_PAIR(k, l, 0) * CFY_PAIR(i, j, 2))
  if (size == 2) return CFY_PAIR(0, 1, 0);
  if (size == 3) return CFY_PAIR(1, 2, 0) * m[0][2] + CFY_PAIR(0, 2, 0) * m[1][2] + CFY_PAIR(0, 1, 0) * m[2][2];
  return CFY_SPLIT(0, 1, 2, 3) + CFY_SPLIT(0, 2, 1, 3) + CFY_SPLIT(0, 3, 1, 2);
}

/* `unchecked` is a condition under which the plain value will do, whatever its sign.

   A rounded value of +0 may stand for a tiny positive one, so there the sign is asked for. Where the first filter
   is unsure, the cheapest ways come first: a zero on a grid, the value in integers, and the plain value if it is
   far from cancelling. */
#define CFY_DETERMINANT(name, count, axes, unchecked)                                       \
  CFY2_OUTLINE int cfy_sign_##name(CFY_POINTS_##count(const double *)) {                    \
    return certify_##name(CFY_LIST_##count);                                                \
  }                                                                                         \
  CFY2_OUTLINE double cfy_rounded_##name(CFY_POINTS_##count(const double *)) {              \
    double value;                                                                           \
    CFY_HIDDEN_##count;                                                                     \
    if (certify_##name##_value(CFY_LIST_##count, &value) != 0) return (double)NAN;          \
    return cfy2_bits(value) ? cfy_normal(value) : cfy_sign_##name(CFY_LIST_##count) * DBL_MIN; \
  }                                                                                         \
  CFY2_OUTLINE double cfy_settled_##name(CFY_POINTS_##count(const double *), double plain) { \
    const double *const points[] = {CFY_LIST_##count};                                      \
    double value;                                                                           \
    if (unchecked) return plain;                                                            \
    if (plain == 0 && cfy_sign_##name(CFY_LIST_##count) == 0) return 0;                     \
    if (cfy_##name##_value_round_integer(CFY_LIST_##count, &value) == 0) {                  \
      return cfy2_bits(value) ? cfy_normal(value) : cfy_sign_##name(CFY_LIST_##count) * DBL_MIN; \
    }                                                                                       \
    const int is_clear = fabs(plain) > 1e-14 * cfy_permanent(points, count - 1, axes);      \
    if (is_clear && cfy_agrees(plain, cfy_##name##_slow(CFY_LIST_##count))) return plain;   \
    return cfy_rounded_##name(CFY_LIST_##count);                                            \
  }                                                                                         \
  CFY2_INLINE double cfy_usual_##name(CFY_POINTS_##count(const double *)) {                 \
    CFY_HIDDEN_##count;                                                                     \
    const double plain = cfy2_pin(cfy_plain_##name(CFY_LIST_##count));                      \
    if (CFY2_LIKELY(cfy_agrees(plain, certify_##name##_filter(CFY_LIST_##count)))) return plain; \
    return cfy_settled_##name(CFY_LIST_##count, plain);                                     \
  }

#endif

/* Shewchuk's three functions for one determinant, declared and defined with the given linkage. */
#define CFY_EXPORT_AS(linkage, function, from, count)                                       \
  linkage double function(CFY_POINTS_##count(double *));                                    \
  linkage double function(CFY_POINTS_##count(double *)) { return from(CFY_LIST_##count); }
#define CFY_EXPORT(linkage, name, count)                                                    \
  CFY_EXPORT_AS(linkage, name, cfy_usual_##name, count)                                     \
  CFY_EXPORT_AS(linkage, name##fast, cfy_plain_##name, count)                               \
  CFY_EXPORT_AS(linkage, name##exact, cfy_rounded_##name, count)
#define CFY_EXPORT_ALL(linkage)                                                             \
  CFY_EXPORT(linkage, orient2d, 3)                                                          \
  CFY_EXPORT(linkage, orient3d, 4)                                                          \
  CFY_EXPORT(linkage, incircle, 4)                                                          \
  CFY_EXPORT(linkage, insphere, 5)

CFY2_END
#endif
