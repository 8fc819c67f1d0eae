// Two doubles side by side, where the processor has that, and otherwise one.
#if defined(CFY1_SSE2) || defined(CFY1_NEON)
typedef double cfy1_pack __attribute__((vector_size(16)));
typedef uint64_t cfy1_pack_bits __attribute__((vector_size(16)));
#define CFY1_PACKED 2
#define CFY1_PACK(first, second) {first, second}
#define CFY1_PART(pack, at) (pack)[at]
#define CFY1_PACK_BITS(pack) ((cfy1_pack_bits)(pack))
#ifdef CFY1_NEON
#define CFY1_PACK_PIN(x) __asm__("" : "+w"(x))
#define CFY1_RAISE(x, y) __asm__("smax %0.8h, %0.8h, %1.8h" : "+w"(x) : "w"(y))
#else
#define CFY1_PACK_PIN(x) __asm__("" : "+x"(x))
#define CFY1_RAISE(x, y) CFY1_SCALAR("pmaxsw", x, y, )
#endif
#else
typedef double cfy1_pack;
typedef uint64_t cfy1_pack_bits;
#define CFY1_PACKED 1
#define CFY1_PACK(first, second) first
#define CFY1_PART(pack, at) (pack)
#define CFY1_PACK_BITS(pack) cfy1_bits(pack)
#define CFY1_PACK_PIN(x) x = cfy1_pin(x)
#define CFY1_RAISE(x, y) x = x > (y) ? x : (y)
#endif

// The exponent field of the largest input, in its place, and at least 64 so that all its scales are normal.
CFY1_INLINE cfy1_pack_bits cfy1_top_exponent(const double *in, int count) {
  cfy1_pack_bits top = CFY1_PACK(UINT64_C(64) << 52, 0);
  CFY1_UNROLL for (int i = 0; i < count; i += CFY1_PACKED) {
    const cfy1_pack x = CFY1_PACK(in[i], in[i + (i + 1 < count)]);
    CFY1_RAISE(top, CFY1_PACK_BITS(x) & UINT64_C(2047) << 52);
  }
  const cfy1_pack_bits swapped = CFY1_PACK(CFY1_PART(top, 1), CFY1_PART(top, 0));
  CFY1_RAISE(top, swapped);
  return top;
}

// A unit is the power of two of which the inputs are less than 2^bits. This is 1.5 * 2^52 units: adding it to
// less than 2^51 units rounds them to a whole number, which can be read from the bits of the sum.
CFY1_INLINE cfy1_pack cfy1_rounder(cfy1_pack_bits top, int bits) {
  const cfy1_pack_bits pattern = top + (((uint64_t)(53 - bits) << 52) + (UINT64_C(1) << 51));
  cfy1_pack rounder;
  memcpy(&rounder, &pattern, sizeof rounder);
  return rounder;
}

// Scales the inputs by one power of two into integers below 2^bits, in two steps if they are long. `out` needs a
// spare cell. Gives 0 unless each integer stands for the very bits that it came from, which neither flushing nor
// a rounding mode can fake.
CFY1_INLINE int cfy1_to_integers(const double *in, int count, cfy1_pack_bits top, int bits, int64_t *out) {
  if (CFY1_PART(top, 0) > UINT64_C(1990) << 52) return 0;
  const int more = bits > 51 ? 31 : 0;
  const cfy1_pack coarse = cfy1_rounder(top, bits - more), fine = cfy1_rounder(top, bits);
  const cfy1_pack_bits zero = more ? (CFY1_PACK_BITS(coarse) << more) + CFY1_PACK_BITS(fine) : CFY1_PACK_BITS(fine);
  cfy1_pack_bits lost = CFY1_PACK(0, 0);
  CFY1_UNROLL for (int i = 0; i < count; i += CFY1_PACKED) {
    const cfy1_pack x = CFY1_PACK(in[i], in[i + (i + 1 < count)]);
    cfy1_pack sum = x + coarse;
    CFY1_PACK_PIN(sum);
    cfy1_pack back = sum - coarse;
    cfy1_pack_bits whole = (CFY1_PACK_BITS(sum) << more) - zero;
    if (more) {
      sum = x - back + fine;
      CFY1_PACK_PIN(sum);
      back += sum - fine;
      whole += CFY1_PACK_BITS(sum);
    }
    lost |= CFY1_PACK_BITS(back) ^ CFY1_PACK_BITS(x);
    memcpy(out + i, &whole, sizeof whole);
  }
#ifdef __GNUC__
  __asm__("" : : "r"(out) : "memory");  // Read from memory, they leave the registers to the arithmetic.
#endif
  return (CFY1_PART(lost, 0) | CFY1_PART(lost, 1)) << 1 == 0;
}
