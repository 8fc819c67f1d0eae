// Expansions, after Shewchuk: {count, components...}, an exact sum of non-zero, non-overlapping doubles in
// increasing magnitude. They need rounding to nearest, and inputs at which nothing underflows or overflows.
CFY2_INLINE int cfy2_can_expand(const double *in, int count, double least, double most) {
#ifdef CFY2_EXCESS_PRECISION
  int fit = 0;
#else
  volatile double tiny = 1e-30;
  int fit = cfy2_pin(1 + tiny) == cfy2_pin(1 - tiny);
#endif
  for (int i = 0; i < count; i++) {
    const uint64_t size = cfy2_magnitude(in[i]);
    if (size - 1 < cfy2_magnitude(least) - 1 || size >= cfy2_magnitude(most)) fit = 0;
  }
  return fit;
}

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
static inline int cfy2_merge(double *z, const double *x, int nx, const double *y, int ny, double factor) {
  int count = 0, i = 0, j = 0;
  double sum = 0, tail;
  while (i < nx || j < ny) {
    const int from_x = j == ny || (i < nx && cfy2_abs(x[i]) < cfy2_abs(factor * y[j]));
    sum = cfy2_two_sum(sum, from_x ? x[i++] : factor * y[j++], &tail);
    count = cfy2_append(z, count, tail);
  }
  return cfy2_append(z, count, sum);
}

static inline int cfy2_scale(double *z, const double *x, int nx, double factor) {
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
static inline int cfy2_compress(double *x, int nx) {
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
static inline int cfy2_multiply(double **z, double **other, double *row, int capacity, const double *x, int nx,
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

// Runs `end` steps, and gives the expansion at `result`, or NULL if one outgrows `capacity`. Tapes run in turn from
// `phase` 1, and a cache counts those whose early steps it holds. `scratch` has three parts of 3 * capacity + 3 cells.
CFY2_OUTLINE double *cfy2_expand(const cfy2_tape *tape, int phase, uint32_t end, uint32_t result, int capacity,
                                 const double *in, double *work, double *cache, double *scratch) {
  double *sum = scratch, *other = sum + 3 * capacity + 3, *row = other + 3 * capacity + 3;
  const int is_kept = cache && cache[0] >= phase;
  for (uint32_t i = is_kept ? tape->early : 0; i < end; i++) {
    const cfy2_step step = tape->steps[i];
    double *z = CFY2_CELL(step.target);
    if (step.opcode < CFY2_ADD) {
      z[0] = cfy2_append(z + 1, 0, (step.opcode == CFY2_INPUT ? in : tape->constants)[step.left]);
      continue;
    }
    const double *x = CFY2_CELL(step.left), *y = CFY2_CELL(step.right);
    const int nx = (int)*x++, ny = (int)*y++;
    int count = step.opcode != CFY2_MUL ? cfy2_merge(sum, x, nx, y, ny, step.opcode == CFY2_ADD ? 1 : -1)
                : nx <= ny              ? cfy2_multiply(&sum, &other, row, capacity, x, nx, y, ny)
                                        : cfy2_multiply(&sum, &other, row, capacity, y, ny, x, nx);
    if (step.opcode == CFY2_MUL && count > capacity) return NULL;
    if (count > 2 || count > capacity) count = cfy2_compress(sum, count);
    if (count > capacity) return NULL;
    z[0] = count;
    for (int j = 0; j < count; j++) z[j + 1] = sum[j];
  }
  if (cache && !is_kept) cache[0] = phase;
  return CFY2_CELL(result);
}

CFY2_INLINE double cfy2_estimate(const double *x) { return x[(int)x[0]]; }  // With no components, the count: 0.
CFY2_INLINE int cfy2_expansion_sign(const double *x) { return (cfy2_estimate(x) > 0) - (cfy2_estimate(x) < 0); }
CFY2_INLINE double cfy2_rest(const double *x) {
  double sum = 0;
  for (int i = 1; i < (int)x[0]; i++) sum += cfy2_abs(x[i]);
  return sum;
}
CFY2_INLINE int cfy2_all_zero(const double *x, int count) {
  uint64_t any = 0;
  for (int i = 0; i < count; i++) any |= cfy2_magnitude(x[i]);
  return !any;
}
