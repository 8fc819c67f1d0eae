// A product with zero is NaN just where the other factor is not finite.
CFY2_INLINE int cfy2_point_not_finite(const double *x, int count) {
  double sum = x[0] * 0;
  CFY2_UNROLL for (int i = 1; i < count; i++) sum += x[i] * 0;
  return cfy2_open_bits(cfy2_pin(sum)) << 1 != 0;
}
CFY2_INLINE int cfy2_point_same(const double *x, const double *y, int count) {
  uint64_t difference = 0;
  CFY2_UNROLL for (int i = 0; i < count; i++) difference |= cfy2_bits(x[i]) ^ cfy2_bits(y[i]);
  return !difference;
}
