// A cast alone would turn a subnormal float into zero in a process that flushes them.
CFY2_INLINE double cfy2_from_float(float given) {
#if !defined(CFY2_SSE2) && !defined(CFY2_NEON) && !defined(__CUDA_ARCH__)
  volatile  // Elsewhere the caller's float may have excess precision, or be fused through the cast.
#endif
  float stored = given;
  const float x = stored;
  uint32_t bits;
  memcpy(&bits, &x, 4);
  CFY2_HIDE(uint32_t, bits);
  if (CFY2_LIKELY((uint32_t)((bits << 1) - 1) >= 0xffffffu)) return (double)x;
  return (double)(bits & 0x7fffffu) * (bits >> 31 ? -1.0 : 1.0) * CFY2_DOUBLE(0x1p-149, 1.4012984643248171e-45);
}
CFY2_INLINE double cfy2_from_int(int32_t x) { return (double)x; }
CFY2_INLINE double cfy2_low_part(int64_t x) { return (double)(x % INT64_C(0x100000000)); }
CFY2_INLINE double cfy2_high_part(int64_t x) { return (double)(x - x % INT64_C(0x100000000)); }
