// A construction's doubles are made from their bits, which neither flushing nor a rounding mode can change.

/// The magnitude of a number is from `bits` up to `bits + 1`, times `2^exponent`. `bits` is 0, or has its top bit set.
#[derive(Clone, Copy)]
pub struct Leading {
    bits: u64,
    exponent: i32,
    negative: bool,
}
impl Leading {
    #[inline(always)]
    fn new(high: u64, low: u64, exponent: i32, negative: bool) -> Self {
        let zeros = (high | 1).leading_zeros();
        Self { bits: (high << zeros) | (low >> 1 >> (63 - zeros)), exponent: exponent - zeros as i32, negative }
    }
}

/// Of limbs of 62 bits, the highest first. Only that one can be negative.
#[inline(always)]
pub fn word_leading(limbs: &[i64]) -> Leading {
    let flip = (limbs[0] >> 63) as u64;
    let (mut carry, mut last, mut before, mut top) = (flip & 1, 0, 0, (0, 0, 0));
    for (place, &limb) in limbs.iter().rev().enumerate() {
        let all = if place + 1 < limbs.len() { (1 << 62) - 1 } else { u64::MAX };
        let sum = ((limb as u64 ^ flip) & all) + carry;
        if sum & all != 0 {
            top = (sum & all, (last << 2) | (before >> 60), place as i32);
        }
        (carry, before, last) = (sum >> 62, last, sum & all);
    }
    Leading::new(top.0, top.1, 62 * top.2, flip != 0)
}

/// The bits of a double such that it or the next is the nearest to `|x / y| * 2^scale`, and -1 for the first, 1 for
/// the second, or 0 near a tie. Cutting x, y and their quotient short moves it by under 2 in 2^62 or more, so
/// `quotient` is off by under 5 of the 2048 parts into which it divides the gap.
#[inline(always)]
fn rounded_down(x: Leading, y: Leading, scale: i32) -> (u64, i32) {
    let quotient = ((u128::from(x.bits) << 63) / u128::from(y.bits)) as u64;
    let short = quotient.leading_zeros();
    let field = x.exponent - y.exponent + scale - short as i32 + 1023;
    if field > 2046 {
        return (2047 << 52, -1);
    }
    let quotient = (quotient << short).checked_shr((1 - field).max(0) as u32).unwrap_or(0);
    let side = i32::from(quotient & 2047 > 1024 + 5) - i32::from(quotient & 2047 < 1024 - 5);
    ((field.max(1) as u64 - 1) * HIDDEN_BIT + (quotient >> 11), side)
}

/// The exponent of the unit in which `scaled` counts.
#[inline(always)]
pub fn unit_exponent(top: [f64; 2], bits: i32) -> i32 {
    (top[0].to_bits() >> 52) as i32 - 1022 - bits
}

/// The double nearest to `x / y * 2^(power * exponent)`, or NaN near a tie.
#[inline(always)]
pub fn leading_nearest(x: Leading, y: Leading, exponent: i32, power: i32) -> f64 {
    if x.bits == 0 {
        return 0.0;
    }
    match rounded_down(x, y, power * exponent) {
        (_, 0) => f64::NAN,
        (bits, side) => f64::from_bits((bits + u64::from(side > 0)) | (u64::from(x.negative != y.negative) << 63)),
    }
}

/// The double nearest to `x / y`. Near a tie, x is compared with y times the midpoint, in the cells from `spare` on.
#[inline(never)]
pub fn long_nearest(cells: &mut [u64], spare: usize, x: Long, y: Long) -> f64 {
    if x.sign == 0 {
        return 0.0;
    }
    let leading = |number: Number<'_>| {
        let below = number.limbs.len().checked_sub(2).map_or(0, |at| number.limbs[at]);
        Leading::new(number.limbs[number.limbs.len() - 1], below, 64 * (ceiling(number) as i32 - 1), number.negative)
    };
    let (above, below) = (leading(Number::at(cells, x.start)), leading(Number::at(cells, y.start)));
    let negative = above.negative != below.negative;
    let (bits, mut side) = rounded_down(above, below, 0);
    if side == 0 {
        let field = (bits >> 52).max(1) - 1;
        let place = field as i64 - 1075;
        let wide = u128::from(2 * (bits - field * HIDDEN_BIT) + 1) << (place & 63);
        (cells[spare + 2], cells[spare + 3]) = (wide as u64, (wide >> 64) as u64);
        finish(&mut cells[spare..spare + 4], place >> 6, negative);
        let (midpoint, after) = (Long::at(cells, spare), spare + 8 + Number::at(cells, y.start).limbs.len());
        let product = long_mul(cells, spare + 4, midpoint, y);
        side = long_sub(cells, after, x, product).sign * x.sign;
    }
    f64::from_bits((bits + if side == 0 { bits & 1 } else { u64::from(side > 0) }) | (u64::from(negative) << 63))
}

/// For a bisection among the doubles that are not negative, whose bits count them in order.
#[inline]
pub fn next(x: f64) -> f64 {
    f64::from_bits(hidden_bits(x) + 1)
}

#[inline]
pub fn even(x: f64) -> f64 {
    f64::from_bits((hidden_bits(x) + 1) & !1)
}

#[inline]
pub fn middle(x: f64, y: f64) -> f64 {
    f64::from_bits((hidden_bits(x) + hidden_bits(y)) >> 1)
}

#[inline]
pub fn gap(x: f64) -> f64 {
    let field = hidden_bits(x) >> 52;
    f64::from_bits(if field > 52 { (field - 52) << 52 } else { 1 << (field.max(1) - 1) })
}
