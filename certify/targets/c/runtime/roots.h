CFY2_INLINE double cfy2_sqrt(double x) { CFY2_SCALAR("sqrtsd", x, x, CFY2_MATH(sqrt)(x)); return x; }
#ifdef CFY2_NEON
CFY2_INLINE double cfy2_min(double x, double y) { return __builtin_fmin(x, y); }
#else
CFY2_INLINE double cfy2_min(double x, double y) { CFY2_SCALAR("minsd", x, y, x < y ? x : y); return x; }
#endif
