CFY1_INLINE double cfy1_two_to(int exponent) {
  const uint64_t bits = (uint64_t)(exponent + 1023) << 52;
  double x;
  memcpy(&x, &bits, 8);
  return x;
}

// Scales the inputs by one power of two into integers below 2^bits, and gathers their set bits in *used.
// Gives 0 unless each converts back to the very double that it came from.
CFY1_INLINE int cfy1_to_integers(const double *in, int count, int bits, int64_t *out, uint64_t *used) {
  uint64_t largest = 0, lost = 0;
  CFY1_UNROLL for (int i = 0; i < count; i++) {
    if (cfy1_magnitude(in[i]) > largest) largest = cfy1_magnitude(in[i]);
  }
  const int field = largest ? (int)(largest >> 53) : 1023;
  if (field < bits || field == 2047) return 0;
  const double up = cfy1_two_to(bits + 1022 - field), down = cfy1_two_to(field - 1022 - bits);
  *used = 0;
  CFY1_UNROLL for (int i = 0; i < count; i++) {
    out[i] = (int64_t)(in[i] * up);
    lost |= cfy1_bits((double)out[i] * down) ^ cfy1_bits(in[i]);
    *used |= (uint64_t)out[i];
  }
  return lost << 1 == 0;
}
