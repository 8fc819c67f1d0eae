// Expansions, after Shewchuk: {count, components...}, an exact sum of non-zero, non-overlapping doubles in
// increasing magnitude. They need rounding to nearest, and inputs at which nothing underflows or overflows.
// A count of -1 marks one that outgrew its capacity, and whatever is computed from that.
typedef const double *cfy2_expansion;

CFY2_INLINE int cfy2_truth_rounds_plainly(void) {
#ifdef CFY2_EXCESS_PRECISION
  return 0;
#else
  volatile double tiny = 1e-30;
  return cfy2_pin(1 + tiny) == cfy2_pin(1 - tiny);
#endif
}
CFY2_INLINE int cfy2_can_expand(double x, double least, double most) {
  const uint64_t size = cfy2_magnitude(x);
  return size - 1 >= cfy2_magnitude(least) - 1 && size < cfy2_magnitude(most);
}
CFY2_INLINE int cfy2_is_zero(double x) { return !cfy2_magnitude(x); }

// Each of these gives the rounded result and stores what the rounding left out.
CFY2_INLINE double cfy2_two_sum(double x, double y, double *tail) {
  const double sum = x + y, from_y = sum - x;
  *tail = (x - (sum - from_y)) + (y - from_y);
  return sum;
}

CFY2_INLINE double cfy2_ordered_sum(double larger, double smaller, double *tail) {
  const double sum = larger + smaller;
  *tail = smaller - (sum - larger);
  return sum;
}

CFY2_INLINE double cfy2_two_product(double x, double y, double *tail) {
  const double product = cfy2_pin(x * y);
#if defined(__FMA__) || defined(__ARM_FEATURE_FMA) || defined(__FP_FAST_FMA)
  *tail = cfy2_pin(CFY2_MATH(fma)(x, y, -product));
#else
  const double sx = cfy2_pin(134217729.0 * x), x1 = sx - (sx - x), x0 = x - x1;
  const double sy = cfy2_pin(134217729.0 * y), y1 = sy - (sy - y), y0 = y - y1;
  *tail = x0 * y0 - (((product - x1 * y1) - x0 * y1) - x1 * y0);  // Exact products, so fusing is harmless.
#endif
  return product;
}

CFY2_INLINE int cfy2_append(double *z, int count, double component) {
  z[count] = component;
  return count + (component != 0);
}

// z = x + factor * y, for a factor of 1, -1 or 2. Like those below it gives the count, and z needs one spare cell.
CFY2_PUBLIC int cfy2_merge(double *z, const double *x, int nx, const double *y, int ny, double factor) {
  int count = 0, i = 0, j = 0;
  double sum = 0, tail;
  while (i < nx || j < ny) {
    const int from_x = j == ny || (i < nx && cfy2_abs(x[i]) < cfy2_abs(factor * y[j]));
    sum = cfy2_two_sum(sum, from_x ? x[i++] : factor * y[j++], &tail);
    count = cfy2_append(z, count, tail);
  }
  return cfy2_append(z, count, sum);
}

CFY2_PUBLIC int cfy2_scale(double *z, const double *x, int nx, double factor) {
  double tail, low, sum = cfy2_two_product(x[0], factor, &tail);
  int count = cfy2_append(z, 0, tail);
  for (int i = 1; i < nx; i++) {
    const double high = cfy2_two_product(x[i], factor, &low);
    sum = cfy2_two_sum(sum, low, &tail);
    count = cfy2_append(z, count, tail);
    sum = cfy2_ordered_sum(high, sum, &tail);
    count = cfy2_append(z, count, tail);
  }
  return cfy2_append(z, count, sum);
}

// Shortens x in place, and leaves its last component within an ulp of the whole.
CFY2_PUBLIC int cfy2_compress(double *x, int nx) {
  if (nx < 2) return nx;
  int bottom = nx - 1, count = 0;
  double sum = x[bottom], tail;
  for (int i = nx - 2; i >= 0; i--) {
    x[bottom] = sum = cfy2_ordered_sum(sum, x[i], &tail);
    if (tail != 0) bottom--, sum = tail;
  }
  for (int i = bottom + 1; i < nx; i++) {
    sum = cfy2_ordered_sum(x[i], sum, &tail);
    count = cfy2_append(x, count, tail);
  }
  return cfy2_append(x, count, sum);
}

// Leaves x * y in `z` or `other`, swapping them to say which, or gives more than `capacity`. A square takes each
// pair of components once and doubles it.
CFY2_PUBLIC int cfy2_multiply(double **z, double **other, double *row, int capacity, const double *x, int nx,
                                const double *y, int ny) {
  int count = 0;
  for (int i = 0; i < nx && count <= capacity; i++) {
    for (int doubled = x == y && i > 0; doubled >= 0; doubled--) {
      const int first = x == y && !doubled ? i : 0, length = x != y ? ny : doubled ? i : 1;
      const double factor = doubled ? 2 * x[i] : x[i];
      if (!count) {
        count = cfy2_scale(*z, y + first, length, factor);
      } else {
        double *sum = *other;
        count = cfy2_merge(sum, *z, count, row, cfy2_scale(row, y + first, length, factor), 1);
        *other = *z, *z = sum;
      }
    }
    if (count > capacity) count = cfy2_compress(*z, count);
  }
  return count;
}

CFY2_INLINE double cfy2_head(double x, double y) { return x + y; }
CFY2_INLINE double cfy2_tail(double x, double y) { double tail; cfy2_two_sum(x, y, &tail); return tail; }
CFY2_INLINE cfy2_expansion cfy2_expansion_load(double *z, double x) { z[0] = cfy2_append(z + 1, 0, x); return z; }

// x + factor * y, or x * y for a factor of 0. `scratch` has three parts of 3 * capacity + 3 cells.
CFY2_OUTLINE cfy2_expansion cfy2_expand(double *z, cfy2_expansion x, cfy2_expansion y, int factor, double *scratch,
                                        int capacity) {
  double *sum = scratch, *other = sum + 3 * capacity + 3, *row = other + 3 * capacity + 3;
  const int nx = (int)*x++, ny = (int)*y++;
  z[0] = -1;
  if (nx < 0 || ny < 0) return z;
  int count = factor     ? cfy2_merge(sum, x, nx, y, ny, factor)
              : nx <= ny ? cfy2_multiply(&sum, &other, row, capacity, x, nx, y, ny)
                         : cfy2_multiply(&sum, &other, row, capacity, y, ny, x, nx);
  if (!factor && count > capacity) return z;
  if (count > 2 || count > capacity) count = cfy2_compress(sum, count);
  if (count > capacity) return z;
  z[0] = count;
  for (int j = 0; j < count; j++) z[j + 1] = sum[j];
  return z;
}
#define cfy2_expansion_add(z, x, y, scratch, capacity) cfy2_expand(z, x, y, 1, scratch, capacity)
#define cfy2_expansion_sub(z, x, y, scratch, capacity) cfy2_expand(z, x, y, -1, scratch, capacity)
#define cfy2_expansion_mul(z, x, y, scratch, capacity) cfy2_expand(z, x, y, 0, scratch, capacity)

CFY2_INLINE int cfy2_expansion_too_long(cfy2_expansion x) { return x[0] < 0; }
CFY2_INLINE double cfy2_expansion_estimate(cfy2_expansion x) { return x[(int)x[0]]; }  // With no components, 0.
CFY2_INLINE int cfy2_expansion_sign(cfy2_expansion x) { return (x[(int)x[0]] > 0) - (x[(int)x[0]] < 0); }
CFY2_INLINE double cfy2_expansion_rest(cfy2_expansion x) {
  double sum = 0;
  for (int i = 1; i < (int)x[0]; i++) sum += cfy2_abs(x[i]);
  return sum;
}
