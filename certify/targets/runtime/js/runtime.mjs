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
function _sign(x) {
  return x > 0n ? 1 : x < 0n ? -1 : 0;
}

// 2^0 to 2^1023, by doubling, as the standard lets ** be inexact.
const _POWERS = new Float64Array(1024);
for (let exponent = 0, power = 1; exponent < 1024; exponent++, power *= 2) _POWERS[exponent] = power;

/**
 * A power of two that keeps `size` below 2^bits. It is NaN where it would be below 1, as scaling down could
 * lose a tiny input, and so also where `size` is not finite.
 * @type {(size: number, bits: number) => number}
 */
function _scale(size, bits) {
  _BITS.setFloat64(0, size, true);
  const exponent = 1022 + bits - (_BITS.getUint32(4, true) >>> 20);
  return exponent < 0 ? NaN : _POWERS[exponent < 1023 ? exponent : 1023];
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

/**
 * Calls `then` with the points sorted. Each has `width` inputs, from one of `starts`.
 * @type {(inputs: number[], starts: number[], width: number, alternating: boolean,
 *   then: (...inputs: number[]) => number) => number}
 */
function _sorting(inputs, starts, width, alternating, then) {
  if (!inputs.every(Number.isFinite)) return _UNKNOWN;
  let parity = 1;
  for (let count = 1; count < starts.length; count++) {
    for (let place = count; place > 0; place--) {
      const left = starts[place - 1], right = starts[place];
      let axis = 0;
      while (axis < width && inputs[left + axis] === inputs[right + axis]) axis++;
      if (axis === width) return 0;
      if (inputs[left + axis] < inputs[right + axis]) break;
      for (; axis < width; axis++) {
        const saved = inputs[left + axis];
        inputs[left + axis] = inputs[right + axis];
        inputs[right + axis] = saved;
      }
      parity = -parity;
    }
  }
  const sign = then(...inputs);
  return alternating && sign !== _UNKNOWN ? parity * sign : sign;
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
function _low(x) {
  return Number(x % 0x100000000n);
}

/** @type {(x: bigint) => number} */
function _high(x) {
  return Number(x / 0x100000000n) * 0x100000000;
}
