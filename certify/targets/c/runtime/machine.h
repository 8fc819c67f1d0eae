#include <float.h>

#if defined(__FAST_MATH__) || defined(_M_FP_FAST)
#error "certify: compile this file without -ffast-math, -Ofast or /fp:fast, which break its proofs"
#elif defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__
#error "certify: compile this file without -ffinite-math-only, which removes its overflow checks"
#elif defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) || (defined(__GCC_IEC_559) && \
    __GNUC__ < 12 && !__GCC_IEC_559 && !defined(__STRICT_ANSI__) && defined(__FP_FAST_FMA) + defined(__SSE2__))
#error "certify: compile this file without -funsafe-math-optimizations, -fassociative-math or -freciprocal-math"
#elif FLT_RADIX != 2 || DBL_MANT_DIG != 53
#error "certify: double must be IEEE 754 binary64"
#endif
typedef char cfy2_compile_without_fsingle_precision_constant[sizeof(0.1) == sizeof(double) ? 1 : -1];

#if defined(__GNUC__) && __GNUC__ >= 8 && defined(__OPTIMIZE__) && !defined(__CUDACC__)
#define CFY2_UNROLL _Pragma("GCC unroll 32")
#else
#define CFY2_UNROLL
#endif

#ifdef __CUDA_ARCH__  // Device code is compiled with the host's macros still defined.
#elif defined(__GNUC__) && defined(__SSE2_MATH__) && __FLT_EVAL_METHOD__ % 16 == 0
#define CFY2_SSE2
#define CFY2_VEX(name) "v" name " {%2, %1, %0|%0, %1, %2}"
#elif defined(__GNUC__) && defined(__aarch64__) && defined(__ARM_NEON)
#define CFY2_NEON
#elif (defined(__GNUC__) && defined(__i386__)) || !defined(FLT_EVAL_METHOD) || FLT_EVAL_METHOD % 16 != 0
#define CFY2_EXCESS_PRECISION
#endif
