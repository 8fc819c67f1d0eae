// The integer stage: words of 64 bits and wide values of 128, in the radix 2^62.

#[inline]
pub fn word_product(x: i64, y: i64) -> i128 {
    i128::from(x) * i128::from(y)
}

#[inline]
pub fn wide_carry(x: i128) -> i128 {
    x >> 62
}

#[inline]
pub fn wide_low(x: i128) -> i64 {
    x as i64 & ((1 << 62) - 1)
}

#[inline]
pub fn wide_narrow(x: i128) -> i64 {
    debug_assert!(i128::from(x as i64) == x);
    x as i64
}

/// The highest limb comes first. No other is negative, and together they weigh less than one unit of it.
#[inline]
pub fn word_sign(limbs: &[i64]) -> i32 {
    if limbs[0] < 0 { -1 } else { i32::from(limbs.iter().fold(0, |any, limb| any | limb) != 0) }
}
