// Subnormals compare as zero in a process that flushes them, so tests read bits. Compilers assume that no process
// does, and would compare the double after all: cfy2_open_bits is only for tests that flushing cannot change.
CFY2_INLINE uint64_t cfy2_open_bits(double x) { uint64_t bits; memcpy(&bits, &x, 8); return bits; }
CFY2_INLINE uint64_t cfy2_hidden(uint64_t bits) { CFY2_HIDE(uint64_t, bits); return bits; }
CFY2_INLINE uint64_t cfy2_bits(double x) { return cfy2_hidden(cfy2_open_bits(x)); }
CFY2_INLINE uint64_t cfy2_magnitude(double x) { return cfy2_bits(x) << 1; }
CFY2_INLINE int cfy2_not_finite(double x) { return cfy2_magnitude(x) >> 53 == 2047; }
// For an x that has passed a threshold. Known sooner than x > 0.
CFY2_INLINE int cfy2_sign(double x) { return (int64_t)cfy2_open_bits(x) >= 0 ? 1 : -1; }

#define CFY2_LIBERTIES "certify: compile this file without " \
  "-funsafe-math-optimizations, -fassociative-math, -freciprocal-math or -fno-honor-nans"

// One real double: neither fused into its uses nor kept in extended precision.
CFY2_INLINE double cfy2_pin(double x) {
#if defined(CFY2_SSE2)
  __asm__("" : "+x"(x));
#elif defined(CFY2_NEON)
  __asm__("" : "+w"(x));
#elif defined(__CUDA_ARCH__)
  x = __dadd_rn(x, -0.0);
#else
  volatile double stored = x;
  x = stored;
#endif
#if defined(__clang__) && (__clang_major__ < 11 || !defined(CFY2_SSE2))
  // On some targets Clang ignores CFY2_BEGIN. It knows the answer to these only if it is taking liberties.
  const int regrouped = cfy2_open_bits(x + 1 + 2) == cfy2_open_bits(x + 3), unordered = x != x;
  const int inverted = cfy2_open_bits(x / 3) == cfy2_open_bits(x * (1.0 / 3));
  if (__builtin_constant_p(regrouped) || __builtin_constant_p(unordered) || __builtin_constant_p(inverted)) {
#if __has_attribute(error)
    extern void cfy2_refuse(void) __attribute__((error(CFY2_LIBERTIES)));
    cfy2_refuse();
#else
    __asm__(".error \"" CFY2_LIBERTIES "\"");
#endif
  }
#endif
  return x;
}

#if defined(CFY2_SSE2) && defined(__AVX__)
#define CFY2_SCALAR(name, x, y, otherwise) __asm__(CFY2_VEX(name) : "=x"(x) : "x"(x), "x"(y))
#elif defined(CFY2_SSE2)
#define CFY2_SCALAR(name, x, y, otherwise) __asm__(name " {%1, %0|%0, %1}" : "+x"(x) : "x"(y))
#else
#define CFY2_SCALAR(name, x, y, otherwise) x = otherwise
#endif
#ifdef CFY2_GNU
#define CFY2_MATH(name) __builtin_##name
#else
#define CFY2_MATH(name) name
#endif
CFY2_INLINE double cfy2_abs(double x) { return CFY2_MATH(fabs)(x); }
#ifdef CFY2_NEON
CFY2_INLINE double cfy2_max(double x, double y) { return __builtin_fmax(x, y); }
#else
CFY2_INLINE double cfy2_max(double x, double y) { CFY2_SCALAR("maxsd", x, y, x > y ? x : y); return x; }
#endif
