// The exact stage. In the workspace a number is its exponent, its length with its sign, and its limbs.

/// The limbs, lowest first, times `2^(64 * exponent)`. Neither the first nor the last limb is zero.
#[derive(Clone, Copy)]
struct Number<'a> {
    exponent: i64,
    negative: bool,
    limbs: &'a [u64],
}
impl<'a> Number<'a> {
    fn at(cells: &'a [u64], start: usize) -> Self {
        let length = cells[start + 1] as i64;
        let limbs = &cells[start + 2..][..length.unsigned_abs() as usize];
        Self { exponent: cells[start] as i64, negative: length < 0, limbs }
    }

    fn top(self) -> i64 {
        self.exponent + self.limbs.len() as i64
    }
}

/// Writes the header of the number whose limbs fill the rest of `out`, and drops zeros at both ends.
fn finish(out: &mut [u64], exponent: i64, negative: bool) {
    let limbs = &mut out[2..];
    let end = limbs.iter().rposition(|&limb| limb != 0).map_or(0, |last| last + 1);
    let start = limbs[..end].iter().position(|&limb| limb != 0).unwrap_or(0);
    if start > 0 {
        limbs.copy_within(start..end, 0);
    }
    let length = (end - start) as i64;
    out[0] = (exponent + start as i64) as u64;
    out[1] = if negative { -length } else { length } as u64;
}

fn load(out: &mut [u64], x: f64) {
    let (mantissa, exponent) = decode(x);
    let lowest = i64::from(exponent) - 1075;
    let shifted = u128::from(mantissa) << (lowest & 63);
    out[2] = shifted as u64;
    out[3] = (shifted >> 64) as u64;
    finish(out, lowest >> 6, x.is_sign_negative());
}

fn multiply(out: &mut [u64], x: Number<'_>, y: Number<'_>) {
    let (short, long) = if x.limbs.len() < y.limbs.len() { (x.limbs, y.limbs) } else { (y.limbs, x.limbs) };
    let limbs = &mut out[2..];
    limbs[..long.len()].fill(0);
    for (place, &factor) in short.iter().enumerate() {
        let mut spill = 0;
        for (limb, &other) in limbs[place..].iter_mut().zip(long) {
            let sum = u128::from(factor) * u128::from(other) + u128::from(*limb) + spill;
            *limb = sum as u64;
            spill = sum >> 64;
        }
        limbs[place + long.len()] = spill as u64;
    }
    finish(out, x.exponent + y.exponent, x.negative != y.negative);
}

/// The lowest limb of a sum, and how many limbs it may have. A zero's exponent means nothing.
fn span(x: Number<'_>, y: Number<'_>) -> (i64, usize) {
    match (x.limbs.len(), y.limbs.len()) {
        (length, 0) => (x.exponent, length),
        (0, length) => (y.exponent, length),
        _ => {
            let lowest = x.exponent.min(y.exponent);
            (lowest, (x.top().max(y.top()) - lowest) as usize + 1)
        }
    }
}

fn add(out: &mut [u64], x: Number<'_>, y: Number<'_>, lowest: i64) {
    let limbs = &mut out[2..];
    let alike = x.negative == y.negative;
    let (x_start, y_start) = ((x.exponent - lowest) as usize, (y.exponent - lowest) as usize);
    let mut spill = 0_i128;
    for (place, limb) in limbs.iter_mut().enumerate() {
        let left = i128::from(*x.limbs.get(place.wrapping_sub(x_start)).unwrap_or(&0));
        let right = i128::from(*y.limbs.get(place.wrapping_sub(y_start)).unwrap_or(&0));
        spill += if alike { left + right } else { left - right };
        *limb = spill as u64;
        spill >>= 64;
    }
    if spill < 0 {
        // y was the larger, and the limbs hold a two's complement.
        let mut overflow = true;
        for limb in limbs {
            (*limb, overflow) = (!*limb).overflowing_add(u64::from(overflow));
        }
    }
    finish(out, lowest, x.negative != (spill < 0));
}

/// The sign of the number that `tape` leaves at `result`. Each target has room for its value at any
/// finite inputs, and overlaps no operand.
pub fn run(tape: &[[u32; 4]], inputs: &[f64], constants: &[f64], cells: &mut [u64], result: usize) -> i32 {
    if !finite(inputs) {
        return UNKNOWN;
    }
    for instruction in tape {
        let [operation, target, left, right] = instruction.map(|field| field as usize);
        if operation < 2 {
            load(&mut cells[target..target + 4], if operation == 0 { inputs[left] } else { constants[left] });
            continue;
        }
        let (x, y) = (Number::at(cells, left), Number::at(cells, right));
        let (lowest, length) = if operation == 4 { (0, x.limbs.len() + y.limbs.len()) } else { span(x, y) };
        let (below, rest) = cells.split_at_mut(target);
        let (out, above) = rest.split_at_mut(2 + length);
        let operand = |start: usize| match start.checked_sub(target + 2 + length) {
            Some(offset) => Number::at(above, offset),
            None => Number::at(below, start),
        };
        let (x, y) = (operand(left), operand(right));
        match operation {
            4 => multiply(out, x, y),
            _ => add(out, x, Number { negative: y.negative != (operation == 3), ..y }, lowest),
        }
    }
    (cells[result + 1] as i64).signum() as i32
}
