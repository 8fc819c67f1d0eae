// These read bits, because subnormals compare as zero in a process that flushes them.
CFY1_INLINE uint64_t cfy1_bits(double x) { uint64_t bits; memcpy(&bits, &x, 8); return bits; }
CFY1_INLINE uint64_t cfy1_magnitude(double x) { return cfy1_bits(x) << 1; }
CFY1_INLINE int cfy1_not_finite(double x) { return cfy1_magnitude(x) >> 53 == 2047; }
CFY1_INLINE int cfy1_has_no_minus(double x) { return (int64_t)cfy1_bits(x) >= 0; }  // Known sooner than x > 0.

// One real double: neither fused into its uses nor kept in extended precision.
CFY1_INLINE double cfy1_pin(double x) {
#if defined(CFY1_SSE2)
  __asm__("" : "+x"(x));
#elif defined(CFY1_NEON)
  __asm__("" : "+w"(x));
#else
  volatile double stored = x;
  x = stored;
#endif
#if defined(__clang__) && __clang_major__ >= 14 && !defined(CFY1_SSE2)
  // On some targets Clang ignores CFY1_BEGIN. It knows the answer to these only if it is taking liberties.
  extern void cfy1_refuse(void) __attribute__((error("certify: compile this file without "
      "-funsafe-math-optimizations, -fassociative-math, -freciprocal-math or -fno-honor-nans")));
  const int regrouped = cfy1_bits(x + 1 + 2) == cfy1_bits(x + 3), unordered = x != x;
  const int inverted = cfy1_bits(x / 3) == cfy1_bits(x * (1.0 / 3));
  if (__builtin_constant_p(regrouped) || __builtin_constant_p(unordered) || __builtin_constant_p(inverted)) {
    cfy1_refuse();
  }
#endif
  return x;
}

#if defined(CFY1_SSE2) && defined(__AVX__)
#define CFY1_SCALAR(name, x, y, otherwise) __asm__(CFY1_VEX(name) : "=x"(x) : "x"(x), "x"(y))
#elif defined(CFY1_SSE2)
#define CFY1_SCALAR(name, x, y, otherwise) __asm__(name " {%1, %0|%0, %1}" : "+x"(x) : "x"(y))
#else
#define CFY1_SCALAR(name, x, y, otherwise) x = otherwise
#endif
#ifdef __GNUC__
#define CFY1_MATH(name) __builtin_##name
#else
#define CFY1_MATH(name) name
#endif
CFY1_INLINE double cfy1_abs(double x) { return CFY1_MATH(fabs)(x); }
CFY1_INLINE double cfy1_sqrt(double x) { CFY1_SCALAR("sqrtsd", x, x, CFY1_MATH(sqrt)(x)); return x; }
#ifdef CFY1_NEON
CFY1_INLINE double cfy1_max(double x, double y) { return __builtin_fmax(x, y); }
CFY1_INLINE double cfy1_min(double x, double y) { return __builtin_fmin(x, y); }
#else
CFY1_INLINE double cfy1_max(double x, double y) { CFY1_SCALAR("maxsd", x, y, x > y ? x : y); return x; }
CFY1_INLINE double cfy1_min(double x, double y) { CFY1_SCALAR("minsd", x, y, x < y ? x : y); return x; }
#endif
