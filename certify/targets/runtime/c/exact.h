// A number is {signed count of limbs, exponent, limbs...}: the sum of limb[i] * 2^(64 * (exponent + i)).
// Its lowest and highest limbs are not zero.
CFY1_INLINE int64_t cfy1_big_count(const int64_t *x) { return x[0] < 0 ? -x[0] : x[0]; }

CFY1_INLINE void cfy1_big_finish(int64_t *z, int64_t count, int64_t exponent, int negative) {
  int64_t zeros = 0;
  while (count && !z[count + 1]) count--;
  while (zeros < count && !z[zeros + 2]) zeros++;
  count -= zeros;
  for (int64_t i = 0; zeros && i < count; i++) z[i + 2] = z[i + 2 + zeros];
  z[0] = negative ? -count : count;
  z[1] = exponent + zeros;
}

CFY1_INLINE void cfy1_big_load(int64_t *z, double x) {
  const uint64_t bits = cfy1_bits(x), field = bits >> 52 & 2047;
  const uint64_t mantissa = (bits << 12 >> 12) | (uint64_t)(field != 0) << 52;
  const uint64_t place = field + (field == 0) + 17 * 64 - 1075;  // Of the last bit, above limb -17.
  z[2] = (int64_t)(mantissa << place % 64);
  z[3] = (int64_t)(mantissa >> 1 >> (63 - place % 64));
  cfy1_big_finish(z, 2, (int64_t)(place / 64) - 17, (int)(bits >> 63));
}

CFY1_INLINE void cfy1_big_add(int64_t *z, const int64_t *x, const int64_t *y, int subtract) {
  const int64_t nx = cfy1_big_count(x), ny = cfy1_big_count(y);
  const int64_t ex = nx ? x[1] : y[1], ey = ny ? y[1] : ex, lowest = ex < ey ? ex : ey;
  const int64_t count = (ex + nx > ey + ny ? ex + nx : ey + ny) - lowest + 1;
  const uint64_t flip = 0 - (uint64_t)((x[0] < 0) ^ (y[0] < 0) ^ subtract);
  uint64_t carry = flip & 1;
  for (int64_t i = 0; i < count; i++) {  // |x| + |y| or |x| - |y|, in two's complement.
    const uint64_t ix = (uint64_t)(i + lowest - ex), iy = (uint64_t)(i + lowest - ey);
    const uint64_t left = ix < (uint64_t)nx ? (uint64_t)x[ix + 2] : 0;
    const uint64_t sum = left + ((iy < (uint64_t)ny ? (uint64_t)y[iy + 2] : 0) ^ flip);
    z[i + 2] = (int64_t)(sum + carry);
    carry = (uint64_t)(sum < left) | (sum + carry < sum);
  }
  const int below_zero = z[count + 1] < 0;
  carry = 1;
  for (int64_t i = 0; below_zero && i < count; i++) {
    z[i + 2] = (int64_t)(~(uint64_t)z[i + 2] + carry);
    carry &= !z[i + 2];
  }
  cfy1_big_finish(z, count, lowest, (x[0] < 0) ^ below_zero);
}

CFY1_INLINE void cfy1_big_mul(int64_t *z, const int64_t *x, const int64_t *y) {
  const int64_t nx = cfy1_big_count(x), ny = cfy1_big_count(y);
  for (int64_t i = 0; i < nx; i++) {
    uint64_t carry = 0;
    for (int64_t j = 0; j < ny; j++) {
      const uint64_t before = i ? (uint64_t)z[i + j + 2] : 0;
      uint64_t high;
      const uint64_t low = cfy1_long_product((uint64_t)x[i + 2], (uint64_t)y[j + 2], before, &high) + carry;
      z[i + j + 2] = (int64_t)low;
      carry = high + (low < carry);
    }
    z[i + ny + 2] = (int64_t)carry;
  }
  cfy1_big_finish(z, nx && ny ? nx + ny : 0, x[1] + y[1], (x[0] < 0) ^ (y[0] < 0));
}

// The sign of the number at `result` after `end` steps.
CFY1_OUTLINE int cfy1_big_sign(const cfy1_tape *tape, uint32_t end, uint32_t result, const double *in, int count,
                               int64_t *work, int64_t *cache) {
  for (int i = 0; i < count; i++) {
    if (cfy1_not_finite(in[i])) return CERTIFY_UNKNOWN;
  }
  for (uint32_t i = cache && cache[0] ? tape->early : 0; i < end; i++) {
    const cfy1_step step = tape->steps[i];
    int64_t *z = CFY1_CELL(step.target);
    if (step.opcode < CFY1_ADD) cfy1_big_load(z, (step.opcode == CFY1_INPUT ? in : tape->constants)[step.left]);
    else if (step.opcode == CFY1_MUL) cfy1_big_mul(z, CFY1_CELL(step.left), CFY1_CELL(step.right));
    else cfy1_big_add(z, CFY1_CELL(step.left), CFY1_CELL(step.right), step.opcode == CFY1_SUB);
  }
  if (cache) cache[0] = 1;
  CERTIFY_TRACE("exact");
  return (*CFY1_CELL(result) > 0) - (*CFY1_CELL(result) < 0);
}
