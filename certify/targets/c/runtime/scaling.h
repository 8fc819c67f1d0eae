// Two doubles side by side, where the processor has that, and otherwise one.
#if defined(CFY2_SSE2) || defined(CFY2_NEON)
typedef double cfy2_pack __attribute__((vector_size(16)));
typedef uint64_t cfy2_pack_bits __attribute__((vector_size(16)));
#define CFY2_PACKED 2
#define CFY2_PACK(first, second) {first, second}
#define CFY2_PART(pack, at) (pack)[at]
#define CFY2_PACK_BITS(pack) ((cfy2_pack_bits)(pack))
#ifdef CFY2_NEON
#define CFY2_PACK_PIN(x) __asm__("" : "+w"(x))
#define CFY2_RAISE(x, y) __asm__("smax %0.8h, %0.8h, %1.8h" : "+w"(x) : "w"(y))
#else
#define CFY2_PACK_PIN(x) __asm__("" : "+x"(x))
#define CFY2_RAISE(x, y) CFY2_SCALAR("pmaxsw", x, y, )
#endif
#else
typedef double cfy2_pack;
typedef uint64_t cfy2_pack_bits;
#define CFY2_PACKED 1
#define CFY2_PACK(first, second) first
#define CFY2_PART(pack, at) (pack)
#define CFY2_PACK_BITS(pack) cfy2_bits(pack)
#define CFY2_PACK_PIN(x) x = cfy2_pin(x)
#define CFY2_RAISE(x, y) x = x > (y) ? x : (y)
#endif

// The exponent field of the largest input, in its place, and at least 64 so that all its scales are normal.
CFY2_INLINE cfy2_pack_bits cfy2_top_exponent(const double *in, int count) {
  cfy2_pack_bits top = CFY2_PACK(UINT64_C(64) << 52, 0);
  CFY2_UNROLL for (int i = 0; i < count; i += CFY2_PACKED) {
    const cfy2_pack x = CFY2_PACK(in[i], in[i + (i + 1 < count)]);
    CFY2_RAISE(top, CFY2_PACK_BITS(x) & UINT64_C(2047) << 52);
  }
  const cfy2_pack_bits swapped = CFY2_PACK(CFY2_PART(top, 1), CFY2_PART(top, 0));
  CFY2_RAISE(top, swapped);
  return top;
}

// A unit is the power of two of which the inputs are less than 2^bits. This is 1.5 * 2^52 units: adding it to
// less than 2^51 units rounds them to a whole number, which can be read from the bits of the sum.
CFY2_INLINE cfy2_pack cfy2_rounder(cfy2_pack_bits top, int bits) {
  const cfy2_pack_bits pattern = top + (((uint64_t)(53 - bits) << 52) + (UINT64_C(1) << 51));
  cfy2_pack rounder;
  memcpy(&rounder, &pattern, sizeof rounder);
  return rounder;
}

// Scales the inputs by one power of two into integers below 2^bits, in two steps if they are long. `out` needs a
// spare cell. Gives 0 unless each integer stands for the very bits that it came from, which neither flushing nor
// a rounding mode can fake.
CFY2_INLINE int cfy2_to_integers(const double *in, int count, cfy2_pack_bits top, int bits, int64_t *out) {
  if (CFY2_PART(top, 0) > UINT64_C(1990) << 52) return 0;
  const int more = bits > 51 ? 31 : 0;
  const cfy2_pack coarse = cfy2_rounder(top, bits - more), fine = cfy2_rounder(top, bits);
  const cfy2_pack_bits zero = more ? (CFY2_PACK_BITS(coarse) << more) + CFY2_PACK_BITS(fine) : CFY2_PACK_BITS(fine);
  cfy2_pack_bits lost = CFY2_PACK(0, 0);
  CFY2_UNROLL for (int i = 0; i < count; i += CFY2_PACKED) {
    const cfy2_pack x = CFY2_PACK(in[i], in[i + (i + 1 < count)]);
    cfy2_pack sum = x + coarse;
    CFY2_PACK_PIN(sum);
    cfy2_pack back = sum - coarse;
    cfy2_pack_bits whole = (CFY2_PACK_BITS(sum) << more) - zero;
    if (more) {
      sum = x - back + fine;
      CFY2_PACK_PIN(sum);
      back += sum - fine;
      whole += CFY2_PACK_BITS(sum);
    }
    lost |= CFY2_PACK_BITS(back) ^ CFY2_PACK_BITS(x);
    memcpy(out + i, &whole, sizeof whole);
    // Inputs of very different sizes seldom get past the first two.
    if (!i && count > 6 && cfy2_hidden(CFY2_PART(lost, 0) | CFY2_PART(lost, 1)) << 1) return 0;
  }
#ifdef CFY2_GNU
  __asm__("" : : "r"(out) : "memory");  // Read from memory, they leave the registers to the arithmetic.
#endif
  return cfy2_hidden(CFY2_PART(lost, 0) | CFY2_PART(lost, 1)) << 1 == 0;
}

// The same where the last inputs are weights, or squared lengths. Their own unit is the others' squared unit times
// a power of two below 2^bits, which goes into the spare cell. Either unit is raised as far as that needs.
CFY2_INLINE int cfy2_to_weighted(const double *in, int count, int weights, int bits, int64_t *out) {
  const int plain = count - weights;
  int64_t field = (int64_t)(CFY2_PART(cfy2_top_exponent(in, plain), 0) >> 52);
  int64_t heavy = (int64_t)(CFY2_PART(cfy2_top_exponent(in + plain, weights), 0) >> 52);
  if (field < heavy / 2 + 512) field = heavy / 2 + 512;
  const int64_t least = 2 * field - 1022 - bits;
  if (heavy < least) heavy = least;
  const cfy2_pack_bits top = CFY2_PACK((uint64_t)field << 52, (uint64_t)field << 52);
  const cfy2_pack_bits heavy_top = CFY2_PACK((uint64_t)heavy << 52, (uint64_t)heavy << 52);
  if (!cfy2_to_integers(in, plain, top, bits, out) || !cfy2_to_integers(in + plain, weights, heavy_top, bits, out + plain)) {
    return 0;
  }
  out[count] = INT64_C(1) << (heavy - least);
  return 1;
}

// A power of two whose power `degree` is above 2 * (|value| + threshold), where both are finite. It may be infinite.
CFY2_INLINE double cfy2_grid(double value, double threshold, int degree) {
  const uint64_t parts = (uint64_t)degree, field = cfy2_open_bits(cfy2_abs(value) + threshold) >> 52;
  uint64_t bits = (field + 1024 * parts - 1022) / parts;
  bits = (bits < 2047 ? bits : 2047) << 52;
  double unit;
  memcpy(&unit, &bits, 8);
  return unit;
}

// Whether finite coordinates are multiples of the unit, or with `power` 2 of its square. From 2^52 such steps up,
// every double is a multiple, and so is the difference of two, however it is rounded. The bits must come back.
CFY2_INLINE int cfy2_point_on_grid(const double *in, double unit, int power, int count) {
  CFY2_OPAQUE(in);  // Read again, they need no registers during the filter.
  const double start = cfy2_pin(unit * 4503599627370496.0 * (power == 2 ? unit : 1));
  const cfy2_pack rounder = CFY2_PACK(start, start);
  cfy2_pack_bits lost = CFY2_PACK(0, 0);
  CFY2_UNROLL for (int i = 0; i < count; i += CFY2_PACKED) {
    const int at = i && i + CFY2_PACKED > count ? i - 1 : i;
    cfy2_pack x = CFY2_PACK(in[at], in[at + (at + 1 < count)]);
    const cfy2_pack_bits size = CFY2_PACK_BITS(x) & UINT64_MAX >> 1;
    memcpy(&x, &size, sizeof x);
    x += rounder;
    CFY2_PACK_PIN(x);
    lost |= CFY2_PACK_BITS(x - rounder) ^ size;
  }
  return cfy2_hidden(CFY2_PART(lost, 0) | CFY2_PART(lost, 1)) << 1 == 0;
}
CFY2_INLINE int cfy2_on_grid(double x, double unit, int power) { return cfy2_point_on_grid(&x, unit, power, 1); }
