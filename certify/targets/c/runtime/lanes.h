// Vectors of 8 (AVX-512), 4 (AVX2) and 2 (NEON) doubles. From consecutive points, V_axis reads one coordinate,
// V_difference subtracts one, and V_each converts one. V_store writes signs and tells whether one is unknown.
#ifndef CERTIFY_MAX_LANES
#define CERTIFY_MAX_LANES 8
#endif
#define CFY2_HAS_UNKNOWN(bytes) (((bytes) >> 1 & ~(bytes) & UINT64_C(0x0101010101010101)) != 0)
#define CFY2_VECTOR(V, lanes, place) \
  typedef double V __attribute__((vector_size(8 * lanes))); \
  typedef int64_t V##_int __attribute__((vector_size(8 * lanes))); \
  V##_INLINE V V##_load(const double *p) { V x; memcpy(&x, p, sizeof x); return x; } \
  V##_INLINE V V##_all(double x) { const V all = V##_each(, &x, 0); return all; } \
  V##_INLINE V V##_pin(V x) { __asm__("" : "+" place(x)); return x; } \
  V##_INLINE V V##_abs(V x) { return (V)((V##_int)x & INT64_MAX); } \
  V##_INLINE V##_int V##_less(V x, V y) { return (V##_int)(x < y); } \
  V##_INLINE V##_int V##_sign(V x) { return V##_less(x, V##_all(0)) | 1; } \
  V##_INLINE V##_int V##_small(int64_t x) { const V##_int all = V##_each(, &x, 0); return all; } \
  V##_INLINE V##_int V##_negative(V##_int x) { return (V##_int)(x < V##_small(0)); } \
  V##_INLINE V##_int V##_pick(V##_int mask, V##_int x, V##_int y) { return (mask & x) | (~mask & y); } \
  V##_INLINE V V##_max(V x, V y) { __asm__(V##_OP("max") : "=" place(x) : place(x), place(y)); return x; } \
  V##_INLINE V V##_min(V x, V y) { __asm__(V##_OP("min") : "=" place(x) : place(x), place(y)); return x; } \
  V##_INLINE V V##_sqrt(V x) { __asm__(V##_SQRT : "=" place(x) : place(x)); return x; }

#if CERTIFY_MAX_LANES >= 4 && defined(CFY2_SSE2) && defined(__x86_64__) && !defined(_WIN32) && \
    (__GNUC__ >= 9 || __clang_major__ >= 9)
#define cfy2_v4_INLINE CFY2_INLINE __attribute__((target("avx2,fma")))
#define cfy2_v8_INLINE CFY2_INLINE __attribute__((target("avx512f,avx512dq")))
#define cfy2_v4_OP(name) CFY2_VEX(name "pd")
#define cfy2_v8_OP cfy2_v4_OP
#define cfy2_v4_SQRT "vsqrtpd {%1, %0|%0, %1}"
#define cfy2_v8_SQRT cfy2_v4_SQRT
#define cfy2_v4_each(f, p, step) {f((p)[0]), f((p)[step]), f((p)[2 * step]), f((p)[3 * step])}
#define cfy2_v8_each(f, p, step) {f((p)[0]), f((p)[step]), f((p)[2 * step]), f((p)[3 * step]), \
                                  f((p)[4 * step]), f((p)[5 * step]), f((p)[6 * step]), f((p)[7 * step])}
CFY2_VECTOR(cfy2_v4, 4, "x")
CFY2_VECTOR(cfy2_v8, 8, "v")

cfy2_v4_INLINE cfy2_v4 cfy2_v4_pairs(const double *low, const double *high) {
  typedef struct { double both[2]; } pair;
  cfy2_v4 x;
  __asm__("vmovupd {%1, %x0|%x0, %1}; vinsertf128 {$1, %2, %0, %0|%0, %0, %2, 1}"
          : "=x"(x) : "m"(*(const pair *)low), "m"(*(const pair *)high));
  return x;
}
cfy2_v4_INLINE cfy2_v4 cfy2_v4_axis(const double *p, int size, int axis) {
  if (size == 1) return cfy2_v4_load(p);
  const int first = axis % 2 || axis + 1 == size ? axis - 1 : axis;
  cfy2_v4 x = cfy2_v4_pairs(p + first, p + first + 2 * size);
  const cfy2_v4 y = cfy2_v4_pairs(p + first + size, p + first + 3 * size);
  if (first == axis) __asm__(CFY2_VEX("unpcklpd") : "=x"(x) : "x"(x), "x"(y));
  else __asm__(CFY2_VEX("unpckhpd") : "=x"(x) : "x"(x), "x"(y));
  return x;
}
cfy2_v4_INLINE int cfy2_v4_store(int8_t *signs, cfy2_v4_int x) {
  const cfy2_v4_int places = {0, 8, 16, 24}, bytes = (x & 255) << places;
  const uint32_t all = (uint32_t)((bytes[0] | bytes[2]) | (bytes[1] | bytes[3]));
  memcpy(signs, &all, 4);
  return CFY2_HAS_UNKNOWN(all);
}
cfy2_v8_INLINE cfy2_v8 cfy2_v8_part(const double *p, const double *q, int subtract, int i) {
  return cfy2_v8_pin(subtract ? cfy2_v8_load(p + 8 * i) - cfy2_v8_load(q + 8 * i) : cfy2_v8_load(p + 8 * i));
}
cfy2_v8_INLINE cfy2_v8 cfy2_v8_gather(const double *p, const double *q, int subtract, int size, int axis) {
  const cfy2_v8_int lane = {0, 1, 2, 3, 4, 5, 6, 7}, wanted = lane * size + axis;
  cfy2_v8 x = cfy2_v8_part(p, q, subtract, 0);
  CFY2_UNROLL for (int i = 1; i < size; i++) {
    const cfy2_v8 y = cfy2_v8_part(p, q, subtract, i);
    cfy2_v8_int from = i == 1 ? wanted : cfy2_v8_pick((cfy2_v8_int)(wanted >> 3 == i), wanted | 8, lane);
    if (size == 3 && i == 1) {  // The wanted cells of x and y are in different lanes, and a blend is cheaper.
      __asm__("vblendmpd {%2, %1, %0%{%3%}|%0%{%3%}, %1, %2}"
              : "=v"(x) : "v"(x), "v"(y), "Yk"((uint8_t)(0x249249 << axis >> 8)));
      continue;
    }
    if (size == 3) from = (wanted & 7) | (wanted >> 4 << 3);
    __asm__(CFY2_VEX("permt2pd") : "+v"(x) : "v"(from), "v"(y));
  }
  return x;
}
#define cfy2_v8_axis(p, size, axis) cfy2_v8_gather(p, p, 0, size, axis)
#define cfy2_v8_difference(p, q, size, axis) cfy2_v8_gather(p, q, 1, size, axis)
#define cfy2_v4_difference(p, q, size, axis) (cfy2_v4_axis(p, size, axis) - cfy2_v4_axis(q, size, axis))
cfy2_v8_INLINE int cfy2_v8_store(int8_t *signs, cfy2_v8_int x) {
  typedef int8_t bytes __attribute__((vector_size(8)));
  const uint64_t all = (uint64_t)__builtin_convertvector(x, bytes);
  memcpy(signs, &all, 8);
  return CFY2_HAS_UNKNOWN(all);
}
#define CFY2_KERNELS(kernel) \
  __attribute__((target("avx512f,avx512dq"))) kernel(cfy2_v8, 8) __attribute__((target("avx2,fma"))) kernel(cfy2_v4, 4)
#define CFY2_DISPATCH(name, arguments) \
  (CERTIFY_MAX_LANES >= 8 && __builtin_cpu_supports("avx512dq")        ? name##8 arguments \
   : __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? name##4 arguments : 0)

#elif CERTIFY_MAX_LANES >= 2 && defined(CFY2_NEON) && defined(__AARCH64EL__)
#define cfy2_v2_INLINE CFY2_INLINE
#define cfy2_v2_OP(name) "f" name " %0.2d, %1.2d, %2.2d"
#define cfy2_v2_SQRT "fsqrt %0.2d, %1.2d"
#define cfy2_v2_each(f, p, step) {f((p)[0]), f((p)[step])}
CFY2_VECTOR(cfy2_v2, 2, "w")
CFY2_INLINE cfy2_v2 cfy2_v2_axis(const double *p, int size, int axis) {
  const cfy2_v2 x = cfy2_v2_each(, p + axis, size);
  return x;
}
CFY2_INLINE int cfy2_v2_store(int8_t *signs, cfy2_v2_int x) {
  signs[0] = (int8_t)x[0], signs[1] = (int8_t)x[1];
  return x[0] == CERTIFY_UNKNOWN || x[1] == CERTIFY_UNKNOWN;
}
#define cfy2_v2_difference(p, q, size, axis) (cfy2_v2_axis(p, size, axis) - cfy2_v2_axis(q, size, axis))
#define CFY2_KERNELS(kernel) kernel(cfy2_v2, 2)
#define CFY2_DISPATCH(name, arguments) name##2 arguments

#else
#define CFY2_KERNELS(kernel)
#define CFY2_DISPATCH(name, arguments) 0
#endif
