// The runtime's operations beside GMP, against what Machine.v says of them. Each result gets exactly the cells
// that Machine.v allows it, on the heap, so that AddressSanitizer sees one cell more.
#include <gmp.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "sample.h"

#ifndef SHORT_BY
#define SHORT_BY 0
#endif
#define REQUIRE(holds) ((holds) ? (void)0 : (printf("fails: %s\n", #holds), exit(1)))
enum { POOL = 24, LONGEST = 150 };

typedef struct { int64_t *cells, count, lowest; mpq_t value; } number;

static uint64_t state = 1;
static uint64_t drawn(uint64_t below) {
  state = state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
  return (state >> 11) % below;
}

// Few bits or all of them, starting or ending at the edge of a limb, or at an end of the doubles.
static double edge_double(void) {
  const double mantissas[] = {0, 1, 3, 0x1p52, 0x1p52 + 1, 0x1p53 - 1, 0x1p53 - 2, (double)drawn(UINT64_C(1) << 53)};
  const int limb = drawn(4) ? (int)drawn(5) - 2 : (int)drawn(35) - 18;
  const int exponent = 64 * limb - 53 * (int)drawn(2) + (int)drawn(3) - 1;
  return ldexp(mantissas[drawn(8)], exponent < -1074 ? -1074 : exponent > 971 ? 971 : exponent) * (drawn(2) ? 1 : -1);
}

static void scale(mpq_t x, int64_t bits) {
  if (bits < 0) mpq_div_2exp(x, x, (mp_bitcnt_t)-bits);
  else mpq_mul_2exp(x, x, (mp_bitcnt_t)bits);
}

// The least bounds that Machine.v can have for a number, which give its users the least room.
static int64_t low_of(const number *x) { return x->cells[0] ? x->cells[1] : x->lowest; }
static int64_t top_of(const number *x) { return low_of(x) + llabs(x->cells[0]); }
static int64_t least(int64_t x, int64_t y) { return x < y ? x : y; }

static number fresh(int64_t room, int64_t lowest) {
  number z = {NULL, 2 + room, lowest, {{{0, 0, NULL}, {0, 0, NULL}}}};
  z.cells = malloc((size_t)(z.count - SHORT_BY) * sizeof *z.cells);
  memset(z.cells, 0xa5, (size_t)(z.count - SHORT_BY) * sizeof *z.cells);
  mpq_init(z.value);
  return z;
}

static void release(number *x) { free(x->cells), mpq_clear(x->value); }

static number checked(number z) {
  const int64_t count = llabs(z.cells[0]);
  mpq_t held;
  mpq_init(held);
  mpz_import(mpq_numref(held), (size_t)count, -1, 8, 0, 0, z.cells + 2);
  if (z.cells[0] < 0) mpq_neg(held, held);
  if (count) scale(held, 64 * z.cells[1]);
  REQUIRE(mpq_equal(held, z.value));
  REQUIRE(cfy2_long_sign(z.cells) == mpq_sgn(z.value));
  REQUIRE(!count || (z.cells[count + 1] && z.cells[1] >= z.lowest));
  mpq_clear(held);
  return z;
}

static number loaded(double x) {
  number z = fresh(2, x == floor(x) ? 0 : -17);
  mpq_set_d(z.value, x);
  cfy2_long_load(z.cells, x);
  return checked(z);
}

static number loaded_sum(double x, double y, int subtract) {
  number z = fresh(34, -17), other = loaded(subtract ? -y : y);
  mpq_set_d(z.value, x);
  mpq_add(z.value, z.value, other.value);
  (subtract ? cfy2_long_difference : cfy2_long_sum)(z.cells, x, y);
  release(&other);
  return checked(z);
}

static number added(const number *x, const number *y, int subtract) {
  const int64_t top = -least(-top_of(x), -top_of(y));
  number z = fresh(top - least(low_of(x), low_of(y)) + 1, least(x->lowest, y->lowest));
  (subtract ? mpq_sub : mpq_add)(z.value, x->value, y->value);
  (subtract ? cfy2_long_sub : cfy2_long_add)(z.cells, x->cells, y->cells);
  return checked(z);
}

static number multiplied(const number *x, const number *y) {
  number z = fresh(llabs(x->cells[0]) + llabs(y->cells[0]), x->lowest + y->lowest);
  mpq_mul(z.value, x->value, y->value);
  cfy2_long_mul(z.cells, x->cells, y->cells);
  return checked(z);
}

// Only a tie makes the division use its spare cells.
static int divides_at_a_tie(const number *below) {
  const double near = edge_double(), next = nextafter(near, 2 * near), half = (next - near) / 2;
  if (!below->cells[0] || !isfinite(next) || half == 0) return 0;
  number middle = loaded_sum(near, half, 0), above = multiplied(&middle, below);
  int64_t *spare = malloc((size_t)(llabs(above.cells[0]) + 2 * llabs(below->cells[0]) + 12) * sizeof *spare);
  REQUIRE(cfy2_long_nearest(spare, above.cells, below->cells) == (cfy2_bits(near) & 1 ? next : near));
  free(spare), release(&middle), release(&above);
  return 1;
}

static int scales_to_integers(void) {
  double in[5];
  int64_t out[6];
  const int bits = drawn(2) ? 60 + (int)drawn(3) : 6 + (int)drawn(54), exponent = (int)drawn(2050) - 1100;
  for (int i = 0; i < 5; i++) {
    const int length = 1 + (int)drawn(53), shift = (int)drawn(3) ? bits - length + (int)drawn(2) : 0;
    const double whole = (double)(drawn(2) ? (UINT64_C(1) << length) - 1 : drawn(UINT64_C(1) << length));
    in[i] = drawn(50) ? ldexp(drawn(2) ? whole : -whole, exponent + (shift < 0 ? -length : shift)) : edge_double();
    if (!isfinite(in[i])) return 0;
  }
  const cfy2_pack_bits top = cfy2_top_exponent(in, 5);
  if (!cfy2_to_integers(in, 5, top, bits, out)) return 0;
  for (int i = 0; i < 5; i++) {
    number given = loaded(in[i]);
    scale(given.value, -cfy2_unit_exponent(top, bits));
    REQUIRE(llabs(out[i]) < INT64_C(1) << bits && mpq_cmp_si(given.value, (long)out[i], 1) == 0);
    release(&given);
  }
  return 1;
}

int main(void) {
  number pool[POOL];
  long zeros = 0, ties = 0, fits = 0;
  for (int i = 0; i < POOL; i++) pool[i] = loaded(edge_double());
  for (int round = 0; round < 60000; round++) {
    const number *x = &pool[drawn(POOL)], *y = &pool[drawn(POOL)];
    const uint64_t kind = llabs(x->cells[0]) + llabs(y->cells[0]) > LONGEST ? 0 : drawn(8), at = drawn(POOL);
    const int subtract = (int)drawn(2);
    const double a = edge_double(), b = drawn(8) ? edge_double() : nextafter(a, 0);
    number z = kind == 0 ? loaded(a) : kind < 3 ? loaded_sum(a, b, subtract) : kind < 4 ? multiplied(x, y) : added(x, y, subtract);
    if (kind == 7) {  // Taking an operand away again cancels the limbs at the top.
      number back = added(&z, x, 1);
      release(&z), z = back;
    }
    if (llabs(z.lowest) > 2 * LONGEST) release(&z), z = loaded(a);
    zeros += !z.cells[0], ties += divides_at_a_tie(&z), fits += scales_to_integers();
    release(&pool[at]), pool[at] = z;
  }
  for (int i = 0; i < POOL; i++) release(&pool[i]);
  printf("%ld %ld %ld\n", zeros, ties, fits);
  return 0;
}
