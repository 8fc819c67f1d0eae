#include <string.h>
// Clang has no macros for the parts of -ffast-math, so they are switched off for this file.
#if defined(__clang__) && __clang_major__ >= 11
#define CFY2_CONTROL(pragma) _Pragma("clang diagnostic push") \
  _Pragma("clang diagnostic ignored \"-Wignored-pragmas\"") _Pragma(pragma) _Pragma("clang diagnostic pop")
#define CFY2_BEGIN CFY2_CONTROL("float_control(precise, on, push)")
#define CFY2_END CFY2_CONTROL("float_control(pop)")
#else
#define CFY2_BEGIN
#define CFY2_END
#endif
#define CERTIFY_UNKNOWN 2
#ifndef CERTIFY_TRACE
#define CERTIFY_TRACE(stage) ((void)0)
#endif
#ifdef __CUDACC__
#define CFY2_CONSTANT static constexpr double
#else
#define CFY2_CONSTANT static const double
#endif
#if defined(__cplusplus) && __cplusplus < 201703L
#define CFY2_DOUBLE(hex, decimal) ((double)decimal)
#else
#define CFY2_DOUBLE(hex, decimal) hex
#endif
// CFY2_OPAQUE hides where a point came from, so that the caller's arithmetic is never fused into ours.
// CFY2_HIDE does that for an integer, so that a test on a number's bits never becomes a test on the number.
// A GPU's assembler fuses across an empty asm, so there CFY2_ON_GPU points to a pinned copy instead.
#ifdef __CUDA_ARCH__
#define CFY2_OUTLINE CFY2_ANYWHERE static inline __noinline__
#define CFY2_PUBLIC CFY2_ANYWHERE static inline
#define CFY2_LIKELY(condition) (condition)
#define CFY2_OPAQUE(pointer) (void)pointer
#define CFY2_HIDE(type, integer) (void)integer
#elif defined(__GNUC__)
#define CFY2_GNU
#define CFY2_OUTLINE CFY2_ANYWHERE static __attribute__((noinline, unused))
#define CFY2_PUBLIC CFY2_ANYWHERE static inline __attribute__((unused))
#define CFY2_LIKELY(condition) __builtin_expect(!!(condition), 1)
#define CFY2_OPAQUE(pointer) __asm__("" : "+r"(pointer))
#define CFY2_HIDE(type, integer) __asm__("" : "+r"(integer))
#else
#include <math.h>
#define CFY2_OUTLINE CFY2_ANYWHERE static inline
#define CFY2_PUBLIC CFY2_ANYWHERE static inline
#define CFY2_LIKELY(condition) (condition)
#define CFY2_OPAQUE(pointer) \
  { const void *volatile cfy2_stored = pointer, *cfy2_read = cfy2_stored; memcpy(&pointer, &cfy2_read, sizeof pointer); }
#define CFY2_HIDE(type, integer) { volatile type cfy2_stored = integer; integer = cfy2_stored; }
#endif
#ifdef __CUDA_ARCH__
#define CFY2_MOVE(to, from) for (size_t cfy2_at = 0; cfy2_at < sizeof to / sizeof *to; cfy2_at++) to[cfy2_at] = from[cfy2_at]
#define CFY2_ON_GPU(point, count) double cfy2_own_##point[count]; point = cfy2_pinned(point, count, cfy2_own_##point)
CFY2_PUBLIC const double *cfy2_pinned(const double *point, int count, double *copy) {
  for (int i = 0; i < count; i++) copy[i] = __dadd_rn(point[i], -0.0);
  return copy;
}
#else
#define CFY2_MOVE(to, from) memmove(to, from, sizeof to)
#define CFY2_ON_GPU(point, count) (void)point
#endif
#ifdef __GNUC__
#define CFY2_ON_HOST static inline __attribute__((unused))
#else
#define CFY2_ON_HOST static inline
#endif
#if defined(__GNUC__) && defined(__OPTIMIZE__)
#define CFY2_INLINE CFY2_PUBLIC __attribute__((always_inline))
#else
#define CFY2_INLINE CFY2_PUBLIC
#endif
