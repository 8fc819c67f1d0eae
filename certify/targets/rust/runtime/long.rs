// The exact stage. In the workspace a number is its exponent, its length with its sign, and its limbs.

/// The limbs, lowest first, times `2^(64 * exponent)`. The last limb is not zero.
#[derive(Clone, Copy)]
struct Number<'a> {
    exponent: i64,
    negative: bool,
    limbs: &'a [u64],
}
impl<'a> Number<'a> {
    fn at(cells: &'a [u64], start: usize) -> Self {
        let length = cells[start + 1] as i64;
        let limbs = &cells[start + 2..][..length.unsigned_abs() as usize];
        Self { exponent: cells[start] as i64, negative: length < 0, limbs }
    }
}

/// The exponent just above a number's highest limb.
fn ceiling(x: Number<'_>) -> i64 {
    x.exponent + x.limbs.len() as i64
}

/// Writes the header of the number whose limbs fill the rest of `out`, without its leading zeros.
#[inline(always)]
fn finish(out: &mut [u64], exponent: i64, negative: bool) {
    // Whether the top limb is zero cannot be predicted, so that much is done without a branch.
    let mut end = out.len() - usize::from(out.len() > 2 && out[out.len() - 1] == 0);
    while end > 2 && out[end - 1] == 0 {
        end -= 1;
    }
    let length = end as i64 - 2;
    out[0] = exponent as u64;
    out[1] = if negative { -length } else { length } as u64;
}

fn load(out: &mut [u64], x: f64) {
    let (mantissa, exponent) = decode(x);
    let zeros = mantissa.trailing_zeros() & 63;
    let lowest = i64::from(exponent + zeros) - 1075;
    let shifted = u128::from(mantissa >> zeros) << (lowest & 63);
    out[2] = shifted as u64;
    out[3] = (shifted >> 64) as u64;
    finish(out, lowest >> 6, x.is_sign_negative());
}

fn multiply(out: &mut [u64], x: Number<'_>, y: Number<'_>) {
    let limbs = &mut out[2..];
    for (place, &factor) in x.limbs.iter().enumerate() {
        let mut spill = 0;
        for (limb, &other) in limbs[place..].iter_mut().zip(y.limbs) {
            let before = if place > 0 { *limb } else { 0 };
            let sum = u128::from(factor) * u128::from(other) + u128::from(before) + spill;
            *limb = sum as u64;
            spill = sum >> 64;
        }
        limbs[place + y.limbs.len()] = spill as u64;
    }
    let end = if x.limbs.is_empty() { 2 } else { out.len() };
    finish(&mut out[..end], x.exponent + y.exponent, x.negative != y.negative);
}

/// The lowest limb of a sum, and how many limbs it may have. A zero's exponent means nothing.
fn span(x: Number<'_>, y: Number<'_>) -> (i64, usize) {
    match (x.limbs.len(), y.limbs.len()) {
        (length, 0) => (x.exponent, length),
        (0, length) => (y.exponent, length),
        _ => {
            let lowest = x.exponent.min(y.exponent);
            (lowest, (ceiling(x).max(ceiling(y)) - lowest) as usize + 1)
        }
    }
}

fn add(out: &mut [u64], x: Number<'_>, y: Number<'_>, lowest: i64) {
    let limbs = &mut out[2..];
    let (x_start, y_start) = ((x.exponent - lowest) as usize, (y.exponent - lowest) as usize);
    // Adds or subtracts the magnitudes in two's complement, and negates the result if y was the larger.
    let flip = u64::from(x.negative != y.negative).wrapping_neg();
    let mut spill = u128::from(flip & 1);
    for (place, limb) in limbs.iter_mut().enumerate() {
        let left = *x.limbs.get(place.wrapping_sub(x_start)).unwrap_or(&0);
        let right = *y.limbs.get(place.wrapping_sub(y_start)).unwrap_or(&0);
        spill += u128::from(left) + u128::from(right ^ flip);
        (*limb, spill) = (spill as u64, spill >> 64);
    }
    let flip = flip & (spill as u64).wrapping_sub(1);
    let mut overflow = flip != 0;
    for limb in limbs {
        (*limb, overflow) = (*limb ^ flip).overflowing_add(u64::from(overflow));
    }
    finish(out, lowest, x.negative != (flip != 0));
}

/// Where a number lies in the workspace. Each operation writes at its `target`, where the result has room at any
/// finite inputs and overlaps no operand.
#[derive(Clone, Copy)]
pub struct Long {
    start: usize,
    sign: i32,
}
impl Long {
    fn at(cells: &[u64], start: usize) -> Self {
        Self { start, sign: (cells[start + 1] as i64).signum() as i32 }
    }
}

#[inline]
pub fn long_sign(x: Long) -> i32 {
    x.sign
}

#[inline(never)]
pub fn long_load(cells: &mut [u64], target: usize, x: f64) -> Long {
    load(&mut cells[target..target + 4], x);
    Long::at(cells, target)
}

#[inline(never)]
pub fn long_sum(cells: &mut [u64], target: usize, x: f64, y: f64) -> Long {
    let (mut left, mut right) = ([0; 4], [0; 4]);
    load(&mut left, x);
    load(&mut right, y);
    let (x, y) = (Number::at(&left, 0), Number::at(&right, 0));
    let (lowest, length) = span(x, y);
    add(&mut cells[target..target + 2 + length], x, y, lowest);
    Long::at(cells, target)
}

#[inline]
pub fn long_difference(cells: &mut [u64], target: usize, x: f64, y: f64) -> Long {
    long_sum(cells, target, x, -y)
}

/// The cells of a result of `length` limbs, and the two operands beside them.
#[inline(always)]
fn apart(cells: &mut [u64], target: usize, length: usize, x: Long, y: Long) -> (&mut [u64], Number<'_>, Number<'_>) {
    let (below, rest) = cells.split_at_mut(target);
    let (out, above) = rest.split_at_mut(2 + length);
    let (below, above) = (&*below, &*above);
    let operand = move |start: usize| match start.checked_sub(target + 2 + length) {
        Some(offset) => Number::at(above, offset),
        None => Number::at(below, start),
    };
    (out, operand(x.start), operand(y.start))
}

#[inline(never)]
fn combine(cells: &mut [u64], target: usize, x: Long, y: Long, subtracts: bool) -> Long {
    let (lowest, length) = span(Number::at(cells, x.start), Number::at(cells, y.start));
    let (out, x, y) = apart(cells, target, length, x, y);
    add(out, x, Number { negative: y.negative != subtracts, ..y }, lowest);
    Long::at(cells, target)
}

#[inline]
pub fn long_add(cells: &mut [u64], target: usize, x: Long, y: Long) -> Long {
    combine(cells, target, x, y, false)
}

#[inline]
pub fn long_sub(cells: &mut [u64], target: usize, x: Long, y: Long) -> Long {
    combine(cells, target, x, y, true)
}

#[inline(never)]
pub fn long_mul(cells: &mut [u64], target: usize, x: Long, y: Long) -> Long {
    let length = Number::at(cells, x.start).limbs.len() + Number::at(cells, y.start).limbs.len();
    let (out, x, y) = apart(cells, target, length, x, y);
    multiply(out, x, y);
    Long::at(cells, target)
}
