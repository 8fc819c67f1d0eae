// An emitted module holds the blocks that it uses. Linking a library built with -ffast-math can make the
// processor treat subnormal numbers as zero, so past the filters they are only read from their bits.

pub const UNKNOWN: i32 = 2;

const SIGN_BIT: u64 = 1 << 63;

const HIDDEN_BIT: u64 = 1 << 52;

#[inline]
pub fn answer(sign: i32) -> Option<core::cmp::Ordering> {
    match sign {
        -1 => Some(core::cmp::Ordering::Less),
        0 => Some(core::cmp::Ordering::Equal),
        1 => Some(core::cmp::Ordering::Greater),
        _ => None,
    }
}

#[inline]
pub fn abs(x: f64) -> f64 {
    f64::from_bits(x.to_bits() & !SIGN_BIT)
}

#[inline]
pub fn max(x: f64, y: f64) -> f64 {
    if x > y { x } else { y }
}

#[inline]
pub fn min(x: f64, y: f64) -> f64 {
    if x < y { x } else { y }
}

#[inline]
pub fn not_finite(x: f64) -> bool {
    !x.is_finite()
}

/// A product with zero is NaN just where the other factor is not finite.
#[inline]
pub fn point_not_finite(x: &[f64]) -> bool {
    x.iter().fold(-0.0_f64, |sum, each| sum + each * 0.0).is_nan()
}

#[inline]
pub fn point_same(x: &[f64], y: &[f64]) -> bool {
    core::hint::black_box(x.iter().zip(y).fold(0, |any, (x, y)| any | (x.to_bits() ^ y.to_bits()))) == 0
}

/// The compiler assumes that no process flushes subnormals, and would turn a test on bits that it can trace
/// into a comparison of doubles.
#[inline]
fn hidden_bits(x: f64) -> u64 {
    core::hint::black_box(x.to_bits())
}

/// An integer that orders as a finite `x` does, and is 0 for both zeros.
#[inline]
fn rank(x: f64) -> i64 {
    let bits = hidden_bits(x);
    let magnitude = (bits & !SIGN_BIT) as i64;
    if bits & SIGN_BIT != 0 { -magnitude } else { magnitude }
}

/// Flushing can make a tie, but no other wrong answer, so only a tie needs the bits.
#[inline]
pub fn order(x: f64, y: f64) -> i32 {
    match i32::from(x > y) - i32::from(x < y) {
        0 => rank(x).cmp(&rank(y)) as i32,
        sign => sign,
    }
}

#[inline]
pub fn given_float32(x: f32) -> f64 {
    let bits = x.to_bits();
    if bits & 0x7f80_0000 != 0 {
        return f64::from(x);
    }
    // The processor's own conversion may take a subnormal for zero. The test above treats the two alike.
    let unit = f64::from_bits((u64::from(bits >> 31) << 63) | ((1023 - 149) << 52));
    f64::from(bits & 0x007f_ffff) * unit
}

/// The remainder of `x` by 2^32, with its sign.
#[inline]
pub fn given_low(x: i64) -> f64 {
    (x % (1 << 32)) as f64
}

#[inline]
pub fn given_high(x: i64) -> f64 {
    (x - x % (1 << 32)) as f64
}

/// The magnitude of a finite `x` is `mantissa * 2^(exponent - 1075)`. Other exponents are 2047.
#[inline]
fn decode(x: f64) -> (u64, u32) {
    let magnitude = hidden_bits(x) & !SIGN_BIT;
    let exponent = (magnitude >> 52).max(1);
    (magnitude - (exponent - 1) * HIDDEN_BIT, exponent as u32)
}

/// Correctly rounded: integers settle the last bits of an estimate.
fn portable_sqrt(x: f64) -> f64 {
    let (mantissa, exponent) = decode(x);
    if mantissa != 0 && x.is_sign_negative() {
        return f64::NAN;
    }
    if mantissa == 0 || exponent == 2047 {
        return x;
    }
    // x is square * 2^(2 * half), with square in [2^104, 2^106).
    let padding = mantissa.leading_zeros() + 41;
    let padding = padding + (exponent + padding + 1) % 2;
    let half = (exponent as i32 - 1075 - padding as i32) / 2;
    let square = i128::from(mantissa) << padding;
    // Newton's method, from a line that is within 3% of the root on [1, 4].
    let reduced = (square >> 52) as i64 as f64 * f64::EPSILON;
    let estimate = (0..4).fold(0.686 + 0.343 * reduced, |root, _| 0.5 * (root + reduced / root));
    let mut root = (estimate / f64::EPSILON) as i64;
    loop {
        // The nearest integer is the one with (root - 1/2)^2 < square < (root + 1/2)^2.
        let (rest, slack) = (square - i128::from(root) * i128::from(root), i128::from(root));
        root += i64::from(rest > slack) - i64::from(rest <= -slack);
        if i128::from(root) == slack {
            return f64::from_bits((half + 1074) as u64 * HIDDEN_BIT + root as u64);
        }
    }
}

/// Where the crate links `std`, its method takes precedence over this trait's, and is the processor's own.
#[inline]
#[allow(dead_code, unstable_name_collisions)]
pub fn sqrt(x: f64) -> f64 {
    trait WithoutStd {
        fn sqrt(self) -> f64;
    }
    impl WithoutStd for f64 {
        fn sqrt(self) -> f64 {
            portable_sqrt(self)
        }
    }
    x.sqrt()
}
