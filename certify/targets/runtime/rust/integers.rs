// The integer stage: words of 64 bits and wide values of 128, in the radix 2^62.

/// An exponent field that no input exceeds. It is high enough that `scaled` meets no subnormal multiples.
#[inline]
pub fn top_exponent(inputs: &[f64]) -> u64 {
    let fields = inputs.iter().map(|x| (x.to_bits() >> 52) as u32 & 2047);
    u64::from(fields.fold(64, u32::max))
}

/// Rounds `x` to a multiple of the unit `2^(field - 1075)`, and counts the units, which must be at most 2^50.
/// The sum with `shifter` has that unit as its last place.
#[inline]
fn to_units(x: f64, field: u64) -> (f64, i64) {
    let shifter = f64::from_bits((field << 52) | (1 << 51));
    let sum = x + shifter;
    (sum - shifter, sum.to_bits().wrapping_sub(shifter.to_bits()) as i64)
}

/// The inputs times one power of two, as integers below `2^bits`, if all are finite and no bit is lost.
/// Loss is judged on the bits, so a subnormal input is never taken for zero.
#[inline(always)]
pub fn scaled<const N: usize>(inputs: &[f64; N], top: u64, bits: u64) -> Option<[i64; N]> {
    if top > 2046 - 53 {
        return None;
    }
    let field = top + 53 - bits;
    let (mut words, mut lost) = ([0; N], 0);
    for (word, &x) in words.iter_mut().zip(inputs) {
        let kept;
        if bits <= 50 {
            (kept, *word) = to_units(x, field);
        } else {
            let (head, high) = to_units(x, field + 31);
            let (tail, low) = to_units(x - head, field);
            (kept, *word) = (head + tail, (high << 31) + low);
        }
        lost |= kept.to_bits() ^ x.to_bits();
    }
    (lost << 1 == 0).then_some(words)
}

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
    debug_assert!(i64::try_from(x).is_ok());
    x as i64
}

/// No lower limb is negative, and together they weigh less than one unit of the top.
#[inline]
pub fn sign_of_limbs(top: i64, lower: &[i64]) -> i32 {
    let any = lower.iter().fold(top, |any, limb| any | limb);
    (top >> 63) as i32 | i32::from(any != 0)
}
