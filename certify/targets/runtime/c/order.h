// An integer that grows with x, and is 0 for both zeros.
CFY1_INLINE int64_t cfy1_rank(double x) {
  const int64_t size = (int64_t)(cfy1_magnitude(x) >> 1);
  return cfy1_bits(x) >> 63 ? -size : size;
}
CFY1_INLINE int cfy1_compare(int64_t x, int64_t y) { return (x > y) - (x < y); }
CFY1_INLINE int cfy1_order(double x, double y) { return cfy1_compare(cfy1_rank(x), cfy1_rank(y)); }
