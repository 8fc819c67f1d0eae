// Constructed points. They are tuples, so that every module has the same types.

pub type Numbers = [[u64; 304]; 4];

pub type Recipe = fn(&[f64; 36], &mut Numbers) -> i32;

pub type Point<const N: usize> = ([f64; N], f64, Option<Recipe>, [f64; 36]);

/// No coordinate is off by more than 2^-31 radii, even a subnormal one.
#[inline]
pub fn remember<const N: usize>(rounded: [f64; N], recipe: Recipe, inputs: &[f64]) -> Point<N> {
    let largest = rounded.iter().fold(f64::from_bits((1023 - 900) << 52), |largest, &x| max(largest, abs(x)));
    let mut given = [0.0; 36];
    given[..inputs.len()].copy_from_slice(inputs);
    (rounded, largest / 4_194_304.0, Some(recipe), given)
}

#[inline]
pub fn constructed_not_finite<const N: usize>(point: &Point<N>) -> bool {
    point.2.is_none() && point_not_finite(&point.0)
}

pub fn constructed_unpack<const N: usize>(numbers: &mut Numbers, point: &Point<N>) {
    if let Some(recipe) = point.2 {
        recipe(&point.3, numbers);
    } else {
        for (number, &x) in numbers.iter_mut().zip(point.0.iter().chain(&[1.0])) {
            load(&mut number[..4], x);
        }
    }
}

/// Copies `x`, with the sign that makes the denominator positive.
pub fn numbers_store(number: &mut [u64], cells: &[u64], x: Long, denominator: Long) {
    let length = 2 + Number::at(cells, x.start).limbs.len();
    number[..length].copy_from_slice(&cells[x.start..][..length]);
    number[1] = (number[1] as i64 * i64::from(denominator.sign)) as u64;
}

pub fn long_copy(cells: &mut [u64], target: usize, number: &[u64]) -> Long {
    let length = 2 + Number::at(number, 0).limbs.len();
    cells[target..][..length].copy_from_slice(&number[..length]);
    Long::at(cells, target)
}
