/* A replacement for Shewchuk's predicates.c, with REAL as double. Compile it in place of his.

   orient2d, orient3d, incircle and insphere return an approximation of their determinant, and the sign of that is
   exact for all finite input. With `exact` after the name it is correctly rounded. A value that is too small or too
   large for a normal double comes back as DBL_MIN or DBL_MAX, with its sign. The result is NaN when a coordinate is
   NaN or infinite. With CERTIFY_SIGN_ONLY defined, only the sign has a meaning, and hard input is quicker.

   With `fast` after the name, the result is the formula in plain doubles, whose sign may be wrong. */
#include "certify/determinants.h"

CFY2_BEGIN

CFY_DETERMINANT(orient2d, 3, 2, 0)
CFY_DETERMINANT(orient3d, 4, 3, 0)
CFY_DETERMINANT(incircle, 4, 2, 0)
CFY_DETERMINANT(insphere, 5, 3, 0)

/* There is nothing to initialise. */
void exactinit(void);
void exactinit(void) {}
CFY_EXPORT_ALL()

/* Built as C++, it serves callers that declare the functions extern "C" too. */
#ifdef __cplusplus
namespace certify_with_c_linkage {
extern "C" void exactinit(void);
extern "C" void exactinit(void) {}
CFY_EXPORT_ALL(extern "C")
}
#endif

CFY2_END
