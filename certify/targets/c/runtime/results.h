// A construction's doubles are made from their bits, which neither flushing nor a rounding mode can change.
#define CFY2_INFINITE (UINT64_C(2047) << 52)
CFY2_INLINE double cfy2_from_bits(uint64_t bits) { double x; bits = cfy2_hidden(bits); memcpy(&x, &bits, 8); return x; }

// `out` is written last, so it may be one of the arguments.
CFY2_INLINE int cfy2_constructed(int status, const double *values, int count, double *out) {
  for (int i = 0; i < count; i++) out[i] = status ? cfy2_from_bits(UINT64_C(4095) << 51) : values[i];
  return status;
}

// For a bisection among the doubles that are not negative, whose bits count them in order.
CFY2_INLINE double cfy2_next(double x) { return cfy2_from_bits(cfy2_bits(x) + 1); }
CFY2_INLINE double cfy2_even(double x) { return cfy2_from_bits(cfy2_bits(x) + (cfy2_bits(x) & 1)); }
CFY2_INLINE double cfy2_middle(double x, double y) { return cfy2_from_bits((cfy2_bits(x) + cfy2_bits(y)) >> 1); }
CFY2_INLINE double cfy2_gap(double x) {
  const uint64_t field = cfy2_bits(x) >> 52;
  return cfy2_from_bits(field > 52 ? (field - 52) << 52 : UINT64_C(1) << (field - (field != 0)));
}
