// Turns doubles into the words of the integer stage. It works on pairs, lane by lane, and in floats where SSE2
// has no operation on integers, so that the compiler finds the vector forms. Measure any change of its shape.

#[inline(always)]
fn both<T>(lane: impl Fn(usize) -> T) -> [T; 2] {
    [lane(0), lane(1)]
}

/// An odd input out is paired with itself.
#[inline(always)]
fn pair<const N: usize>(inputs: &[f64; N], at: usize) -> [f64; 2] {
    [inputs[2 * at], inputs[(2 * at + 1).min(N - 1)]]
}

/// In both lanes, the leading power of two of the largest input, raised to where every unit below is normal.
/// Then whether the inputs are finite, and small enough for every shifter below to be.
#[inline(always)]
pub fn top_exponent<const N: usize>(inputs: &[f64; N]) -> ([f64; 2], bool) {
    let first = pair(inputs, 0).map(abs);
    // Two maxima take turns, which halves the wait for them.
    let (mut tops, mut sums) = ([first, [f64::from_bits(64 << 52); 2]], first);
    for at in 1..N.div_ceil(2) {
        let sizes = pair(inputs, at).map(abs);
        tops = [both(|lane| max(sizes[lane], tops[1][lane])), tops[0]];
        sums = both(|lane| sums[lane] + sizes[lane]);
    }
    let tops = both(|lane| max(tops[0][lane], tops[1][lane]));
    let power = both(|lane| f64::from_bits(max(tops[lane], tops[1 - lane]).to_bits() & (2047 << 52)));
    (power, sums[0] + sums[1] < f64::from_bits((2046 - 53) << 52))
}

/// Takes the unit in which every input is below `2^bits`, and gives 1.5 * 2^52 such units. Adding that to at
/// most 2^50 units rounds them to a whole number, shown in the sum's bits.
#[inline(always)]
fn shifter(top: [f64; 2], bits: u64) -> [f64; 2] {
    both(|lane| top[lane] * f64::from_bits(((1023 + 53 - bits) << 52) + (1 << 51)))
}

/// The inputs times one power of two, as integers below `2^bits`, if no bit is lost. Long ones take two steps.
/// Loss is judged on hidden bits, so a subnormal input is never taken for zero.
#[inline(always)]
pub fn scaled<const N: usize>(inputs: &[f64; N], (top, fit): ([f64; 2], bool), bits: u64) -> Option<[i64; N]> {
    if !fit {
        return None;
    }
    let more = if bits > 50 { 31 } else { 0 };
    let (coarse, fine) = (shifter(top, bits - more), shifter(top, bits));
    let upper = |x: f64| if more > 0 { x.to_bits() << more } else { 0 };
    let zero = both(|lane| upper(coarse[lane]).wrapping_add(fine[lane].to_bits()));
    let (mut words, mut lost) = ([0; N], [0; 2]);
    for at in 0..N.div_ceil(2) {
        let x = pair(inputs, at);
        let sum = both(|lane| x[lane] + coarse[lane]);
        let mut back = both(|lane| sum[lane] - coarse[lane]);
        let mut whole = both(|lane| (sum[lane].to_bits() << more).wrapping_sub(zero[lane]));
        if more > 0 {
            let sum = both(|lane| x[lane] - back[lane] + fine[lane]);
            back = both(|lane| back[lane] + (sum[lane] - fine[lane]));
            whole = both(|lane| whole[lane].wrapping_add(sum[lane].to_bits()));
        }
        lost = both(|lane| lost[lane] | (back[lane].to_bits() ^ x[lane].to_bits()));
        words[(2 * at + 1).min(N - 1)] = whole[1] as i64;
        words[2 * at] = whole[0] as i64;
    }
    let [first, second] = core::hint::black_box(lost);
    if (first | second) << 1 != 0 {
        return None;
    }
    // Read back from memory, the words leave the registers to the arithmetic.
    core::hint::black_box(&mut words);
    Some(words)
}

/// The same for inputs of which some are weights, or squared lengths. Their own unit is the others' squared unit
/// times the last result, a power of two below `2^bits`. Either unit is raised as far as that needs.
#[inline(always)]
pub fn weighted<const N: usize, const M: usize>(
    inputs: &[f64; N],
    weights: &[f64; M],
    bits: u64,
) -> Option<([i64; N], [i64; M], i64)> {
    let ((top, fit), (heavy_top, weights_fit)) = (top_exponent(inputs), top_exponent(weights));
    let heavy = heavy_top[0].to_bits() >> 52;
    let field = (top[0].to_bits() >> 52).max(heavy / 2 + 512);
    let least = 2 * field - 1022 - bits;
    let heavy = heavy.max(least);
    let words = scaled(inputs, ([f64::from_bits(field << 52); 2], fit), bits)?;
    let heavy_words = scaled(weights, ([f64::from_bits(heavy << 52); 2], weights_fit && heavy <= 1990), bits)?;
    Some((words, heavy_words, 1 << (heavy - least)))
}

/// A power of two whose power `degree` is above `2 * (|value| + threshold)`, where both are finite. It may be
/// infinite.
#[inline(always)]
pub fn grid(value: f64, threshold: f64, degree: u64) -> f64 {
    let field = (abs(value) + threshold).to_bits() >> 52;
    f64::from_bits(((field + 1024 * degree - 1022) / degree).min(2047) << 52)
}

/// Whether finite coordinates are multiples of the unit, or with `power` 2 of its square. From 2^52 such steps
/// up, every double is a multiple, and so is the difference of two, however it is rounded. The bits must come back.
#[inline(always)]
pub fn point_on_grid(point: &[f64], unit: f64, power: u32) -> bool {
    let rounder = unit * 4_503_599_627_370_496.0 * if power == 2 { unit } else { 1.0 };
    let lost = point.iter().fold(0, |lost, x| lost | ((abs(*x) + rounder - rounder).to_bits() ^ x.to_bits()));
    core::hint::black_box(lost) << 1 == 0
}

#[inline(always)]
pub fn on_grid(x: f64, unit: f64, power: u32) -> bool {
    point_on_grid(&[x], unit, power)
}
