// Turns doubles into the words of the integer stage. The compiler does not find the SSE2 forms by itself.

/// An exponent field, in its place, that no input exceeds. It is at least 64, so every unit below is normal.
#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
#[inline(always)]
pub fn top_exponent<const N: usize>(inputs: &[f64; N]) -> i64 {
    inputs.iter().fold(64 << 52, |top, x| top.max(x.to_bits() as i64 & (2047 << 52)))
}
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline(always)]
pub fn top_exponent<const N: usize>(inputs: &[f64; N]) -> core::arch::x86_64::__m128i {
    use core::arch::x86_64::*;
    // SAFETY: these need only SSE2, which the attribute above requires, and touch no memory.
    unsafe {
        let mut top = _mm_set1_epi64x(64 << 52);
        for pair in 0..N.div_ceil(2) {
            let both = _mm_castpd_si128(_mm_set_pd(inputs[(2 * pair + 1).min(N - 1)], inputs[2 * pair]));
            top = _mm_max_epi16(top, _mm_and_si128(both, _mm_set1_epi64x(2047 << 52)));
        }
        _mm_max_epi16(top, _mm_shuffle_epi32(top, 0b0100_1110))
    }
}

/// Above this an input is not finite, or its shifter would not be.
const HIGHEST_TOP: i64 = (2046 - 53) << 52;

/// Takes the unit in which every input is below `2^bits`. This plus the top exponent is the double with
/// 1.5 * 2^52 such units. Adding it to at most 2^50 units rounds them to a whole number, shown in the sum's bits.
const fn shifter(bits: i64) -> i64 {
    ((53 - bits) << 52) + (1 << 51)
}

/// The inputs times one power of two, as integers below `2^bits`, if no bit is lost. Long ones take two steps.
/// Loss is judged on the bits, so a subnormal input is never taken for zero.
#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
#[inline(always)]
pub fn scaled<const N: usize>(inputs: &[f64; N], top: i64, bits: i64) -> Option<[i64; N]> {
    if top > HIGHEST_TOP {
        return None;
    }
    let round = |x: f64, bits| {
        let offset = top + shifter(bits);
        let sum = x + f64::from_bits(offset as u64);
        (sum - f64::from_bits(offset as u64), sum.to_bits() as i64 - offset)
    };
    let (mut words, mut lost) = ([0; N], 0);
    for (word, &x) in words.iter_mut().zip(inputs) {
        let (mut kept, mut whole) = round(x, if bits > 50 { bits - 31 } else { bits });
        if bits > 50 {
            let (tail, rest) = round(x - kept, bits);
            (kept, whole) = (kept + tail, (whole << 31) + rest);
        }
        lost |= kept.to_bits() ^ x.to_bits();
        *word = whole;
    }
    (lost << 1 == 0).then_some(words)
}
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline(always)]
pub fn scaled<const N: usize>(inputs: &[f64; N], top: core::arch::x86_64::__m128i, bits: i64) -> Option<[i64; N]> {
    use core::arch::x86_64::*;
    // SAFETY: as above. A vector and two integers have the same size, and any bits are valid for both.
    unsafe {
        let parts = |x| core::mem::transmute::<__m128i, [i64; 2]>(x);
        if parts(top)[0] > HIGHEST_TOP {
            return None;
        }
        let round = |x, bits| {
            let offset = _mm_add_epi64(top, _mm_set1_epi64x(shifter(bits)));
            let sum = _mm_add_pd(x, _mm_castsi128_pd(offset));
            (_mm_sub_pd(sum, _mm_castsi128_pd(offset)), _mm_sub_epi64(_mm_castpd_si128(sum), offset))
        };
        let (mut words, mut lost) = ([0; N], _mm_setzero_pd());
        for pair in 0..N.div_ceil(2) {
            let (first, second) = (2 * pair, (2 * pair + 1).min(N - 1));
            let x = _mm_set_pd(inputs[second], inputs[first]);
            let (mut kept, mut whole) = round(x, if bits > 50 { bits - 31 } else { bits });
            if bits > 50 {
                let (tail, rest) = round(_mm_sub_pd(x, kept), bits);
                (kept, whole) = (_mm_add_pd(kept, tail), _mm_add_epi64(_mm_slli_epi64(whole, 31), rest));
            }
            lost = _mm_or_pd(lost, _mm_xor_pd(kept, x));
            words[first..=second].copy_from_slice(&parts(whole)[..=second - first]);
        }
        let [even, odd] = parts(_mm_castpd_si128(lost));
        if (even | odd) << 1 != 0 {
            return None;
        }
        // Read back from memory, the words leave the registers to the arithmetic.
        core::hint::black_box(&mut words);
        Some(words)
    }
}
