// The integer stage: words of 64 bits and wide values of 128, in the radix 2^62.

/// The inputs times one power of two, as integers below `2^bits`, if all are finite and no bit is lost.
#[inline]
pub fn scaled<const N: usize>(inputs: &[f64; N], bits: u32) -> Option<[i64; N]> {
    let largest = inputs.iter().fold(0, |largest, x| largest.max(x.to_bits() << 1));
    let top = ((largest >> 53) as u32).max(1);
    let mut lost = u64::from(top == 2047);
    let mut words = [0; N];
    for (word, &x) in words.iter_mut().zip(inputs) {
        let (mantissa, exponent) = decode(x);
        let (aligned, shift) = (mantissa << 10, (top - exponent + 63 - bits).min(63));
        let magnitude = aligned >> shift;
        lost |= aligned ^ (magnitude << shift);
        let sign = x.to_bits() as i64 >> 63;
        *word = (magnitude as i64 ^ sign) - sign;
    }
    (lost == 0).then_some(words)
}

/// How far every word can be shifted right without loss.
#[inline]
pub fn spare_bits(words: &[i64]) -> u32 {
    words.iter().fold(0, |all, word| all | word).trailing_zeros()
}

#[inline]
pub fn product(x: i64, y: i64) -> i128 {
    i128::from(x) * i128::from(y)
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
    x as i64
}

/// A word with the sign of `x`.
#[inline]
pub fn squash(x: i128) -> i64 {
    (x >> 64) as i64 | i64::from(x != 0)
}

/// No lower limb is negative, and together they weigh less than one unit of the top.
#[inline]
pub fn sign_of_limbs(top: i64, lower: &[i64]) -> i32 {
    let any = lower.iter().fold(top, |any, limb| any | limb);
    (top >> 63) as i32 | i32::from(any != 0)
}
