// A number is {signed count of limbs, exponent, limbs...}: the sum of limb[i] * 2^(64 * (exponent + i)).
// Its highest limb is not zero. Masks stand in for branches, which the data would make unpredictable.
// Each operation writes to the cells at z, and gives the number that is then there.
typedef const int64_t *cfy2_long;
CFY2_INLINE int cfy2_long_sign(cfy2_long x) { return (x[0] > 0) - (x[0] < 0); }
CFY2_INLINE int64_t cfy2_long_count(cfy2_long x) { return (x[0] ^ (x[0] >> 63)) - (x[0] >> 63); }

CFY2_INLINE cfy2_long cfy2_long_finish(int64_t *z, int64_t count, int64_t exponent, int64_t negative_mask) {
  count -= !z[count + 1];
  while (count && !z[count + 1]) count--;
  z[0] = (count ^ negative_mask) - negative_mask;
  z[1] = exponent;
  return z;
}

// Stores the two limbs of a double, given its bits without the sign, and gives the exponent of the lower.
CFY2_INLINE int64_t cfy2_long_split(uint64_t magnitude, uint64_t *low, uint64_t *high) {
  const uint64_t field = magnitude >> 53, mantissa = (magnitude << 11 >> 12) | (uint64_t)(field != 0) << 52;
  const uint64_t place = field + (field == 0) + 17 * 64 - 1075;  // Of the last bit, above limb -17.
  *low = mantissa << place % 64;
  *high = mantissa >> 1 >> (63 - place % 64);
  return (int64_t)(place / 64) - 17;
}

CFY2_OUTLINE cfy2_long cfy2_long_load(int64_t *z, double x) {
  uint64_t low, high;
  const int64_t exponent = cfy2_long_split(cfy2_magnitude(x), &low, &high);
  z[2] = (int64_t)(low ? low : high);
  z[3] = (int64_t)(low ? high : 0);
  return cfy2_long_finish(z, 2, exponent + !low, (int64_t)cfy2_bits(x) >> 63);
}

// The sum of two doubles, from their bits: the smaller in two's complement, with the larger added on top.
CFY2_OUTLINE cfy2_long cfy2_long_load_sum(int64_t *z, uint64_t x, uint64_t y) {
  const uint64_t swap = (x ^ y) & (0 - (uint64_t)(x << 1 < y << 1)), larger = x ^ swap, smaller = (y ^ swap) << 1;
  const uint64_t flip = smaller ? 0 - ((x ^ y) >> 63) : 0;
  uint64_t low, high, *limbs = (uint64_t *)z + 2;
  int64_t lowest = cfy2_long_split(smaller, &low, &high);
  limbs[0] = (low ^ flip) - flip;
  limbs[1] = (high ^ flip) + (flip & !low);
  limbs[2] = limbs[3] = limbs[4] = flip;
  const int64_t exponent = cfy2_long_split(larger << 1, &low, &high);
  if (!smaller) lowest = exponent;
  int64_t count = exponent - lowest + 2;
  for (int64_t i = 5; i < count; i++) limbs[i] = flip;
  limbs[count - 2] += low;
  limbs[count - 1] += high + (limbs[count - 2] < low);
  if (!limbs[0]) {
    count--, lowest++;
    for (int64_t i = 0; i < count; i++) limbs[i] = limbs[i + 1];
  }
  return cfy2_long_finish(z, count, lowest, (int64_t)larger >> 63);
}

CFY2_INLINE uint64_t cfy2_long_limb(cfy2_long x, int64_t count, int64_t at) {
  const int64_t inside = -(int64_t)((uint64_t)at < (uint64_t)count);
  return (uint64_t)(x[(at + 2) & inside] & inside);
}

CFY2_OUTLINE cfy2_long cfy2_long_combine(int64_t *z, cfy2_long x, cfy2_long y, int subtract) {
  const int64_t nx = cfy2_long_count(x), ny = cfy2_long_count(y);
  const int64_t ex = nx ? x[1] : y[1], ey = ny ? y[1] : ex, lowest = ex < ey ? ex : ey;
  const int64_t x_top = ex + nx, y_top = ey + ny, count = (x_top > y_top ? x_top : y_top) - lowest;
  // The sum of the magnitudes, or their difference. Their top limbs nearly always tell which one to negate.
  const int64_t opposite = ((x[0] ^ y[0]) >> 63) ^ -subtract;
  const int y_leads = cfy2_long_limb(y, ny, count + lowest - ey - 1) > cfy2_long_limb(x, nx, count + lowest - ex - 1);
  const uint64_t flip_x = (uint64_t)(opposite & -y_leads), flip_y = (uint64_t)opposite ^ flip_x;
  int64_t negative = (x[0] >> 63) ^ (int64_t)flip_x;
  uint64_t carry = (uint64_t)opposite & 1;
  for (int64_t i = 0; i < count; i++) {
    const uint64_t left = cfy2_long_limb(x, nx, i + lowest - ex) ^ flip_x;
    const uint64_t sum = left + (cfy2_long_limb(y, ny, i + lowest - ey) ^ flip_y);
    z[i + 2] = (int64_t)(sum + carry);
    carry = (uint64_t)(sum < left) | (sum + carry < sum);
  }
  z[count + 2] = (int64_t)carry + opposite;
  if (z[count + 2] < 0) {
    negative = ~negative, carry = 1;
    for (int64_t i = 0; i <= count; i++) {
      z[i + 2] = (int64_t)(~(uint64_t)z[i + 2] + carry);
      carry &= !z[i + 2];
    }
  }
  return cfy2_long_finish(z, count + 1, lowest, negative);
}

CFY2_OUTLINE cfy2_long cfy2_long_mul(int64_t *z, cfy2_long x, cfy2_long y) {
  const int64_t nx = cfy2_long_count(x), ny = cfy2_long_count(y);
  z[0] = z[1] = 0;
  if (!nx || !ny) return z;
  uint64_t carry = 0, high;
  for (int64_t j = 0; j < ny; j++) {
    z[j + 2] = (int64_t)cfy2_full_product((uint64_t)x[2], (uint64_t)y[j + 2], carry, &carry);
  }
  z[ny + 2] = (int64_t)carry;
  for (int64_t i = 1; i < nx; i++) {
    const uint64_t factor = (uint64_t)x[i + 2];
    int64_t *row = z + i + 2;
    carry = 0;
    for (int64_t j = 0; j < ny; j++) {
      const uint64_t low = cfy2_full_product(factor, (uint64_t)y[j + 2], (uint64_t)row[j], &high) + carry;
      row[j] = (int64_t)low;
      carry = high + (low < carry);
    }
    row[ny] = (int64_t)carry;
  }
  return cfy2_long_finish(z, nx + ny, x[1] + y[1], (x[0] ^ y[0]) >> 63);
}

CFY2_INLINE cfy2_long cfy2_long_add(int64_t *z, cfy2_long x, cfy2_long y) { return cfy2_long_combine(z, x, y, 0); }
CFY2_INLINE cfy2_long cfy2_long_sub(int64_t *z, cfy2_long x, cfy2_long y) { return cfy2_long_combine(z, x, y, 1); }
CFY2_INLINE cfy2_long cfy2_long_sum(int64_t *z, double x, double y) {
  return cfy2_long_load_sum(z, cfy2_bits(x), cfy2_bits(y));
}
CFY2_INLINE cfy2_long cfy2_long_difference(int64_t *z, double x, double y) {
  return cfy2_long_load_sum(z, cfy2_bits(x), cfy2_bits(y) ^ UINT64_C(1) << 63);
}
