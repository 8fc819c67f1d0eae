// The magnitude of a number is from `bits` up to `bits + 1`, times 2^exponent. `bits` is 0, or has its top bit set.
typedef struct { uint64_t bits, negative; int exponent; } cfy2_leading;

CFY2_INLINE cfy2_leading cfy2_normalised(uint64_t high, uint64_t low, int exponent, uint64_t negative) {
  int zeros = 0;
#if defined(CFY2_GNU)
  zeros = __builtin_clzll(high | 1);
#elif defined(__CUDA_ARCH__)
  zeros = __clzll((long long)(high | 1));
#else
  while (!((high | 1) << zeros >> 63)) zeros++;
#endif
  const cfy2_leading x = {high << zeros | low >> 1 >> (63 - zeros), negative & 1, exponent - zeros};
  return x;
}

// Of limbs of 62 bits, the highest first. Only that one can be negative.
CFY2_INLINE cfy2_leading cfy2_word_leading(const int64_t *limbs, int count) {
  const uint64_t flip = (uint64_t)(limbs[0] >> 63), mask = (UINT64_C(1) << 62) - 1;
  uint64_t carry = flip & 1, high = 0, low = 0, last = 0, before = 0;
  int place = 0;
  CFY2_UNROLL for (int i = 0; i < count; i++) {
    const uint64_t all = i + 1 < count ? mask : ~UINT64_C(0);
    const uint64_t sum = (((uint64_t)limbs[count - 1 - i] ^ flip) & all) + carry, digit = sum & all;
    if (digit) high = digit, low = last << 2 | before >> 60, place = i;
    carry = sum >> 62, before = last, last = digit;
  }
  return cfy2_normalised(high, low, 62 * place, flip);
}

CFY2_INLINE cfy2_leading cfy2_long_leading(cfy2_long x) {
  const int64_t count = cfy2_long_count(x);
  const uint64_t high = cfy2_long_limb(x, count, count - 1), low = cfy2_long_limb(x, count, count - 2);
  return cfy2_normalised(high, low, 64 * (int)(x[1] + count - 1), (uint64_t)(x[0] < 0));
}

// The whole part of x * 2^63 / y, where the top bit of y is set.
CFY2_INLINE uint64_t cfy2_quotient(uint64_t x, uint64_t y) {
  uint64_t quotient = 0;
#if defined(CFY2_SSE2) && defined(__x86_64__)
  uint64_t rest = x >> 1;
  quotient = x << 63;
  __asm__ volatile("div %2" : "+a"(quotient), "+d"(rest) : "r"(y) : "cc");
#elif defined(__SIZEOF_INT128__) && !defined(CERTIFY_NO_INT128) && !defined(_MSC_VER) && !defined(__CUDA_ARCH__)
  __extension__ const unsigned __int128 all = (unsigned __int128)x << 63;
  quotient = (uint64_t)(all / y);
#else
  for (uint64_t over = 0, i = 0; i < 64; i++) {
    const uint64_t fits = over | (x >= y);
    x -= y & (0 - fits);
    quotient = quotient << 1 | fits, over = x >> 63, x <<= 1;
  }
#endif
  return quotient;
}

// The bits of a double such that it or the next is the nearest to |x / y| * 2^scale, where x is not zero. `side` is
// -1 for the first, 1 for the second, and 0 near a tie. Cutting x, y and their quotient short moves it by under 2
// in 2^62 or more, so `quotient` is off by under 5 of the 2048 parts into which it divides the gap.
CFY2_INLINE uint64_t cfy2_rounded_down(cfy2_leading x, cfy2_leading y, int scale, int *side) {
  uint64_t quotient = cfy2_quotient(x.bits, y.bits);
  const int is_short = !(quotient >> 63);
  int field = x.exponent - y.exponent + scale - is_short + 1023;
  quotient <<= is_short;
  if (field < 1) quotient = field < -62 ? 0 : quotient >> (1 - field), field = 1;
  const int rest = field > 2046 ? 0 : (int)(quotient & 2047);
  *side = (rest > 1024 + 5) - (rest < 1024 - 5);
  return field > 2046 ? CFY2_INFINITE : ((uint64_t)(field - 1) << 52) + (quotient >> 11);
}

// The exponent of the unit in which cfy2_to_integers counts.
CFY2_INLINE int cfy2_unit_exponent(cfy2_pack_bits top, int bits) { return (int)(CFY2_PART(top, 0) >> 52) - 1022 - bits; }

// The double nearest to x / y * 2^(power * exponent), or NaN near a tie.
CFY2_INLINE double cfy2_leading_nearest(cfy2_leading x, cfy2_leading y, int exponent, int power) {
  int side;
  if (!x.bits) return 0;
  uint64_t bits = cfy2_rounded_down(x, y, power * exponent, &side);
  bits += (uint64_t)(side > 0);
  return cfy2_from_bits(side ? bits | (x.negative ^ y.negative) << 63 : ~UINT64_C(0));
}

// The double nearest to x / y. Near a tie, x is compared with y times the midpoint.
CFY2_OUTLINE double cfy2_long_nearest(int64_t *spare, cfy2_long x, cfy2_long y) {
  int side;
  if (!x[0]) return 0;
  const int64_t negative = (x[0] ^ y[0]) >> 63;
  uint64_t bits = cfy2_rounded_down(cfy2_long_leading(x), cfy2_long_leading(y), 0, &side);
  if (!side) {
    const uint64_t field = (bits >> 52) - (bits >> 52 != 0), odd = 2 * (bits - (field << 52)) + 1;
    const uint64_t place = field + 17 * 64 - 1075;
    int64_t middle[4] = {0, 0, (int64_t)(odd << place % 64), (int64_t)(odd >> 1 >> (63 - place % 64))};
    const cfy2_long product = cfy2_long_mul(spare, cfy2_long_finish(middle, 2, (int64_t)(place / 64) - 17, negative), y);
    side = cfy2_long_sign(cfy2_long_sub(spare + cfy2_long_count(y) + 4, x, product)) * cfy2_long_sign(x);
  }
  bits += side ? (uint64_t)(side > 0) : bits & 1;
  return cfy2_from_bits(bits | (uint64_t)negative << 63);
}
