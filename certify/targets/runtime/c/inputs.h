// A cast alone would turn a subnormal float into zero in a process that flushes them.
CFY1_INLINE double cfy1_from_float(float given) {
#ifdef CFY1_EXCESS_PRECISION
  volatile
#endif
  float stored = given;
  const float x = stored;
  uint32_t bits;
  memcpy(&bits, &x, 4);
  if (CFY1_LIKELY((uint32_t)((bits << 1) - 1) >= 0xffffffu)) return (double)x;
  return (double)(bits & 0x7fffffu) * (bits >> 31 ? -1.0 : 1.0) * CFY1_DOUBLE(0x1p-149, 1.4012984643248171e-45);
}
CFY1_INLINE double cfy1_from_int(int32_t x) { return (double)x; }
CFY1_INLINE double cfy1_low_part(int64_t x) { return (double)(x % INT64_C(0x100000000)); }
CFY1_INLINE double cfy1_high_part(int64_t x) { return (double)(x - x % INT64_C(0x100000000)); }
