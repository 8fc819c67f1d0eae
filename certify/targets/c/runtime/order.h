// An integer that grows with x, and is 0 for both zeros.
CFY2_INLINE int64_t cfy2_rank(double x) {
  const int64_t size = (int64_t)(cfy2_magnitude(x) >> 1);
  return cfy2_bits(x) >> 63 ? -size : size;
}
CFY2_INLINE int cfy2_order(double x, double y) {
  const int64_t left = cfy2_rank(x), right = cfy2_rank(y);
  return (left > right) - (left < right);
}
