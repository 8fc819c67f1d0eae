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
pub fn finite(values: &[f64]) -> bool {
    values.iter().all(|x| x.is_finite())
}

/// An integer that orders as a finite `x` does, and is 0 for both zeros.
#[inline]
fn rank(x: f64) -> i64 {
    let magnitude = (x.to_bits() & !SIGN_BIT) as i64;
    if x.is_sign_negative() { -magnitude } else { magnitude }
}

#[inline]
pub fn order(x: f64, y: f64) -> i32 {
    rank(x).cmp(&rank(y)) as i32
}

/// Calls `then` with the points sorted. Each has `width` inputs, from one of `starts`.
pub fn sorting<const N: usize>(
    mut inputs: [f64; N],
    starts: &[usize],
    width: usize,
    alternating: bool,
    then: fn(&[f64; N]) -> i32,
) -> i32 {
    if !finite(&inputs) {
        return UNKNOWN;
    }
    let mut parity = 1;
    for count in 2..=starts.len() {
        for pair in starts[..count].windows(2).rev() {
            let mut orders = (0..width).map(|axis| order(inputs[pair[0] + axis], inputs[pair[1] + axis]));
            match orders.find(|&sign| sign != 0) {
                None => return 0,
                Some(-1) => break,
                Some(_) => parity = -parity,
            }
            for axis in 0..width {
                inputs.swap(pair[0] + axis, pair[1] + axis);
            }
        }
    }
    let sign = then(&inputs);
    if alternating && sign != UNKNOWN { parity * sign } else { sign }
}

#[inline]
pub fn from_f32(x: f32) -> f64 {
    let bits = x.to_bits();
    if bits & 0x7f80_0000 != 0 {
        return f64::from(x);
    }
    // The processor's own conversion may take a subnormal for zero.
    let unit = f64::from_bits((u64::from(bits >> 31) << 63) | ((1023 - 149) << 52));
    f64::from(bits & 0x007f_ffff) * unit
}

/// Two doubles with the sum `x`. The second is its remainder by 2^32, with its sign.
#[inline]
pub fn split(x: i64) -> (f64, f64) {
    let rest = x % (1 << 32);
    ((x - rest) as f64, rest as f64)
}

/// The magnitude of a finite `x` is `mantissa * 2^(exponent - 1075)`. Other exponents are 2047.
#[inline]
fn decode(x: f64) -> (u64, u32) {
    let magnitude = x.to_bits() & !SIGN_BIT;
    let exponent = (magnitude >> 52).max(1);
    (magnitude - (exponent - 1) * HIDDEN_BIT, exponent as u32)
}

/// Correctly rounded, with integers alone.
#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
pub fn sqrt(x: f64) -> f64 {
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
    let (mut rest, mut root) = (u128::from(mantissa) << padding, 0_u128);
    for place in (0..53).rev() {
        let step = (root << (place + 1)) + (1 << (2 * place));
        if rest >= step {
            rest -= step;
            root += 1 << place;
        }
    }
    let nearest = root as u64 + u64::from(rest > root);
    f64::from_bits((half + 1074) as u64 * HIDDEN_BIT + nearest)
}
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline]
pub fn sqrt(x: f64) -> f64 {
    use core::arch::x86_64::{_mm_cvtsd_f64, _mm_set1_pd, _mm_sqrt_pd};
    // SAFETY: these need only SSE2, which the attribute above requires.
    unsafe { _mm_cvtsd_f64(_mm_sqrt_pd(_mm_set1_pd(x))) }
}
