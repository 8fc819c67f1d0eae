// An emitted module holds the blocks that it uses. Each name starts with an underscore, as no user's can.

const _UNKNOWN = 2;

const _BITS = new DataView(new ArrayBuffer(8));

/**
 * Never gives -0, which a product of signs can be.
 * @type {(sign: number) => number}
 */
function _answer(sign) {
  return sign === _UNKNOWN ? NaN : sign | 0;
}

/**
 * Exactly the larger, or NaN if one is not finite, and a filter with a NaN in it is unsure.
 * In V8, Math.max takes a branch that is mispredicted half of the time.
 * @type {(x: number, y: number) => number}
 */
function _max(x, y) {
  return x * +(x >= y) + y * +(x < y);
}

/**
 * Exactly the smaller, or NaN if one is not finite, and a filter with a NaN in it is unsure.
 * @type {(x: number, y: number) => number}
 */
function _min(x, y) {
  return x * +(x <= y) + y * +(x > y);
}

/** @type {(x: number, y: number) => number} */
function _order(x, y) {
  return +(x > y) - +(x < y);
}

/** @type {(x: bigint) => number} */
function _bigSign(x) {
  return x > 0n ? 1 : x < 0n ? -1 : 0;
}

// 2^0 to 2^1023, by doubling, as the standard lets ** be inexact.
const _POWERS = new Float64Array(1024);
for (let exponent = 0, power = 1; exponent < 1024; exponent++, power *= 2) _POWERS[exponent] = power;

// The integer stage's numbers, as limbs of 24 bits.
const _LIMBS = new Float64Array(2048);

/**
 * Scales the first `count` cells by one power of two to below 2^72, and cuts each into three limbs, which follow
 * them. Its top limb alone, as a whole number, takes its place. Gives the number of limbs that are needed, 1 or
 * 3, or 0 if three are too few. It never scales down, which could lose a tiny input.
 * @type {(count: number) => number}
 */
function _limbsCut(count) {
  const cells = _LIMBS;
  let size = 0;
  for (let i = 0; i < count; i++) size += Math.abs(cells[i]);
  _BITS.setFloat64(0, size, true);
  const exponent = 1022 + 72 - (_BITS.getUint32(4, true) >>> 20);
  if (exponent < 0) return 0;
  const scale = _POWERS[exponent < 1023 ? exponent : 1023];
  // Adding and then subtracting one of these rounds to a multiple of 1, of 2^24 or of 2^48.
  const toLow = 0x18000000000000, toMiddle = toLow * 0x1000000, toTop = toMiddle * 0x1000000;
  let rests = 0;
  for (let i = 0, at = count; i < count; i++, at += 3) {
    const whole = cells[i] * scale, top = whole + toTop - toTop, rest = whole - top;
    const middle = rest + toMiddle - toMiddle, low = rest - middle;
    if (low !== low + toLow - toLow) return 0;
    rests += Math.abs(rest);
    cells[i] = top / 0x1000000000000;
    cells[at] = low;
    cells[at + 1] = middle;
    cells[at + 2] = top;
  }
  return rests === 0 ? 1 : 3;
}

/**
 * The last place of a finite `x` is 2^(exponent - 1075).
 * @type {(x: number) => number}
 */
function _exponent(x) {
  _BITS.setFloat64(0, x, true);
  return ((_BITS.getUint32(4, true) >>> 20) & 2047) || 1;
}

/**
 * The values times one power of two, or null if one is not finite.
 * @type {(values: number[]) => bigint[] | null}
 */
function _integers(values) {
  let least = 2047;
  for (const x of values) {
    if (!Number.isFinite(x)) return null;
    if (x !== 0) least = Math.min(least, _exponent(x));
  }
  return values.map((x) => {
    if (x === 0) return 0n;
    const exponent = _exponent(x);
    const high = _BITS.getUint32(4, true);
    const upper = (high & 0xfffff) + (high & 0x7ff00000 ? 0x100000 : 0);
    const mantissa = upper * 0x100000000 + _BITS.getUint32(0, true);
    return BigInt(x < 0 ? -mantissa : mantissa) << BigInt(exponent - least);
  });
}

/** @type {(x: number) => bigint} */
function _bits(x) {
  _BITS.setFloat64(0, x);
  return _BITS.getBigUint64(0);
}

/** @type {(bits: bigint) => number} */
function _fromBits(bits) {
  _BITS.setBigUint64(0, bits);
  return _BITS.getFloat64(0);
}

/** @type {(x: number) => number} */
function _next(x) {
  return _fromBits(_bits(x) + 1n);
}

/** @type {(x: number) => number} */
function _even(x) {
  return _bits(x) & 1n ? _next(x) : x;
}

/** @type {(x: number, y: number) => number} */
function _middle(x, y) {
  return _fromBits((_bits(x) + _bits(y)) >> 1n);
}

/** @type {(x: number) => number} */
function _gap(x) {
  return x === Number.MAX_VALUE ? x - _fromBits(_bits(x) - 1n) : _next(x) - x;
}

/**
 * The double nearest to x / y, with ties to even.
 * @type {(x: bigint, y: bigint) => number}
 */
function _bigNearest(x, y) {
  if (x === 0n) return 0;
  let above = x < 0n ? -x : x, below = y < 0n ? -y : y;
  let exponent = BigInt(Math.max(above.toString(2).length - below.toString(2).length - 53, -1074));
  if (exponent < 0n) above <<= -exponent;
  else below <<= exponent;
  if (above >= below << 53n) exponent++, (below <<= 1n);
  const whole = above / below, up = 2n * (above % below) + (whole & 1n) > below ? 1n : 0n;
  const size = exponent > 971n ? Infinity : _fromBits(((exponent + 1074n) << 52n) + whole + up);
  return x < 0n === y < 0n ? size : -size;
}

/** @type {(x: number) => void} */
function _requireFloat32(x) {
  if (Math.fround(x) !== x && !Number.isNaN(x)) throw new RangeError(`${x} is not a float32`);
}

/** @type {(x: number) => void} */
function _requireInt32(x) {
  if ((x | 0) !== x) throw new RangeError(`${x} is not an int32`);
}

/** @type {(x: bigint) => void} */
function _requireInt64(x) {
  if (BigInt.asIntN(64, x) !== x) throw new RangeError(`${x} is not an int64`);
}

/**
 * The remainder of an int64 by 2^32, with its sign.
 * @type {(x: bigint) => number}
 */
function _givenLow(x) {
  return Number(x % 0x100000000n);
}

/** @type {(x: bigint) => number} */
function _givenHigh(x) {
  return Number(x / 0x100000000n) * 0x100000000;
}
