// The integer stage: words of 64 bits and wide values of 128, in the radix 2^62.

#[inline]
pub fn product(x: i64, y: i64) -> i128 {
    i128::from(x) * i128::from(y)
}

#[inline]
pub fn wide_add(x: i128, y: i128) -> i128 {
    x + y
}

#[inline]
pub fn wide_sub(x: i128, y: i128) -> i128 {
    x - y
}

#[inline]
pub fn carry(x: i128) -> i128 {
    x >> 62
}

#[inline]
pub fn low(x: i128) -> i64 {
    x as i64 & ((1 << 62) - 1)
}

#[inline]
pub fn narrow(x: i128) -> i64 {
    debug_assert!(i128::from(x as i64) == x);
    x as i64
}

/// No lower limb is negative, and together they weigh less than one unit of the top.
#[inline]
pub fn sign_of_limbs(top: i64, lower: &[i64]) -> i32 {
    let any = lower.iter().fold(top, |any, limb| any | limb);
    if top < 0 { -1 } else { i32::from(any != 0) }
}
