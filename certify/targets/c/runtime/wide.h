// Signed 128-bit integers. cfy2_full_product gives the low half of x * y + z and stores the high half.
#if defined(__SIZEOF_INT128__) && !defined(CERTIFY_NO_INT128)
__extension__ typedef __int128 cfy2_wide;
CFY2_INLINE uint64_t cfy2_full_product(uint64_t x, uint64_t y, uint64_t z, uint64_t *high) {
  __extension__ const unsigned __int128 all = (unsigned __int128)x * y + z;
  *high = (uint64_t)(all >> 64);
  return (uint64_t)all;
}
CFY2_INLINE cfy2_wide cfy2_word_widen(int64_t x) { return x; }
CFY2_INLINE cfy2_wide cfy2_word_product(int64_t x, int64_t y) { return (cfy2_wide)x * y; }
CFY2_INLINE cfy2_wide cfy2_wide_add(cfy2_wide x, cfy2_wide y) { return x + y; }
CFY2_INLINE cfy2_wide cfy2_wide_sub(cfy2_wide x, cfy2_wide y) { return x - y; }
CFY2_INLINE cfy2_wide cfy2_wide_carry(cfy2_wide x) { return x >> 62; }
CFY2_INLINE int64_t cfy2_wide_narrow(cfy2_wide x) { return (int64_t)x; }
#else
typedef struct { uint64_t low, high; } cfy2_wide;
CFY2_INLINE uint64_t cfy2_full_product(uint64_t x, uint64_t y, uint64_t z, uint64_t *high) {
  const uint64_t x0 = (uint32_t)x, x1 = x >> 32, y0 = (uint32_t)y, y1 = y >> 32;
  const uint64_t first = x0 * y0 + (uint32_t)z, second = x1 * y0 + (first >> 32) + (z >> 32);
  const uint64_t third = x0 * y1 + (uint32_t)second;
  *high = x1 * y1 + (second >> 32) + (third >> 32);
  return third << 32 | (uint32_t)first;
}
CFY2_PUBLIC cfy2_wide cfy2_halves(uint64_t low, uint64_t high) { const cfy2_wide x = {low, high}; return x; }
CFY2_PUBLIC cfy2_wide cfy2_word_widen(int64_t x) { return cfy2_halves((uint64_t)x, 0 - (uint64_t)(x < 0)); }
CFY2_PUBLIC cfy2_wide cfy2_word_product(int64_t x, int64_t y) {
  uint64_t high;
  const uint64_t low = cfy2_full_product((uint64_t)x, (uint64_t)y, 0, &high);
  return cfy2_halves(low, high - (x < 0 ? (uint64_t)y : 0) - (y < 0 ? (uint64_t)x : 0));
}
CFY2_PUBLIC cfy2_wide cfy2_wide_add(cfy2_wide x, cfy2_wide y) {
  return cfy2_halves(x.low + y.low, x.high + y.high + (x.low + y.low < x.low));
}
CFY2_PUBLIC cfy2_wide cfy2_wide_sub(cfy2_wide x, cfy2_wide y) {
  return cfy2_halves(x.low - y.low, x.high - y.high - (x.low < y.low));
}
CFY2_PUBLIC cfy2_wide cfy2_wide_carry(cfy2_wide x) {
  return cfy2_halves(x.low >> 62 | x.high << 2, (uint64_t)((int64_t)x.high >> 62));
}
CFY2_PUBLIC int64_t cfy2_wide_narrow(cfy2_wide x) { return (int64_t)x.low; }
#endif
CFY2_INLINE int64_t cfy2_wide_low(cfy2_wide x) { return cfy2_wide_narrow(x) & ((INT64_C(1) << 62) - 1); }
// The sign of a number from its top limb, and the union of the bits of its others, which are not negative.
CFY2_INLINE int cfy2_word_sign(int64_t top, int64_t rest) { return top < 0 ? -1 : (top | rest) != 0; }
