// A replacement for the predicates.cxx of TetGen 1.5 and 1.6, with REAL as double. Compile it in place of that.
//
// The results are as in predicates.c. TetGen uses their sizes as well as their signs: it orders flips by insphere
// over orient4d, and compares volumes from orient3d. So CERTIFY_SIGN_ONLY has no effect here.
#undef CERTIFY_SIGN_ONLY

// TetGen's makefile builds this file with -O0, which its own arithmetic needs and ours does not.
#if defined(__GNUC__) && !defined(__clang__) && !defined(__OPTIMIZE__)
#include <math.h>
#include <stdint.h>
#include <string.h>
#pragma GCC optimize("O2")
#pragma GCC diagnostic ignored "-Wattributes"
#define __OPTIMIZE__ 1  // The headers then ask for inlining, which the pragma alone does not give.
#endif

#include "certify/determinants.h"
#include "certify/proofs/orient4d/orient4d.h"
#include "certify/proofs/orient4d_value/orient4d_value.h"

CFY2_BEGIN

namespace {

// TetGen's switch -X, which applies to orient3d and insphere.
int is_unchecked = 0;

CFY2_INLINE cfy_row offset(const double *p, const double *origin) {
  const cfy_row row = {p[0] - origin[0], p[1] - origin[1], p[2] - origin[2], p[3] - origin[3]};
  return row;
}

CFY2_INLINE double cfy_plain_orient4d(CFY_POINTS_5(const double *)) {
  return cfy_det4(offset(a, e), offset(b, e), offset(c, e), offset(d, e));
}

CFY_DETERMINANT(orient2d, 3, 2, 0)
CFY_DETERMINANT(orient3d, 4, 3, is_unchecked)
CFY_DETERMINANT(incircle, 4, 2, 0)
CFY_DETERMINANT(insphere, 5, 3, is_unchecked)
CFY_DETERMINANT(orient4d, 5, 4, 0)

}  // namespace

// Our filters need no bounding box.
void exactinit(int verbose, int no_exact, int no_filter, double max_x, double max_y, double max_z);
void exactinit(int, int no_exact, int, double, double, double) { is_unchecked = no_exact; }

CFY_EXPORT_ALL()

// Each point has a height as its fourth coordinate.
#define CFY_WITH_HEIGHT(p) {p[0], p[1], p[2], p##_height}
#define CFY_HEIGHTS double a_height, double b_height, double c_height, double d_height, double e_height
#define CFY_EXPORT_4D(function, from)                                                                      \
  double function(CFY_POINTS_5(double *), CFY_HEIGHTS);                                                    \
  double function(CFY_POINTS_5(double *), CFY_HEIGHTS) {                                                   \
    const double p[5][4] = {CFY_WITH_HEIGHT(a), CFY_WITH_HEIGHT(b), CFY_WITH_HEIGHT(c), CFY_WITH_HEIGHT(d), \
                            CFY_WITH_HEIGHT(e)};                                                           \
    return from(p[0], p[1], p[2], p[3], p[4]);                                                             \
  }
CFY_EXPORT_4D(orient4d, cfy_usual_orient4d)
CFY_EXPORT_4D(orient4dexact, cfy_rounded_orient4d)

CFY2_END
