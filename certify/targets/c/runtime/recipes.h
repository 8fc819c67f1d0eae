// A point with no value is a plain one of NaN. No coordinate is off by more than 2^-31 radii, even a subnormal one.
CFY2_INLINE int cfy2_remember(cfy2_origin *origin, int status, const double *rounded, int size, cfy2_recipe recipe,
                              const double *given, size_t bytes) {
  double largest = CFY2_DOUBLE(0x1p-900, 1.1830521861667747e-271);
  for (int i = 0; i < size; i++) largest = cfy2_max(largest, cfy2_abs(rounded[i]));
  origin->radius = status ? 0 : largest / 4194304;
  origin->recipe = status ? NULL : recipe;
  memcpy(origin->given, given, bytes);
  return status;
}

// Copies x, with the sign that makes the denominator positive.
CFY2_INLINE void cfy2_store_number(int64_t *z, cfy2_long x, cfy2_long denominator) {
  memcpy(z, x, (size_t)(cfy2_long_count(x) + 2) * sizeof *x);
  z[0] *= cfy2_long_sign(denominator);
}

CFY2_INLINE void cfy2_unpack(cfy2_number *numbers, const double *rounded, int size, const cfy2_origin *origin) {
  if (origin->recipe) origin->recipe(origin->given, numbers);
  for (int i = 0; !origin->recipe && i <= size; i++) cfy2_long_load(numbers[i], i < size ? rounded[i] : 1);
}
