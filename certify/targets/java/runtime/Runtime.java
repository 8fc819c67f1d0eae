// An emitted class holds the blocks that it uses, in a class of their own. A native library may make the
// processor flush subnormal numbers, whatever Java promises, so past the filters they are only read from their bits.

static ArithmeticException undefined(String what) {
    return new ArithmeticException("there is no " + what
        + " at a NaN or an infinity, a division by zero or the square root of a negative number");
}

static int answer(int sign) {
    if (sign == UNSURE) {
        throw undefined("sign");
    }
    return sign;
}

static double number(double value) {
    if (Double.isNaN(value)) {
        throw undefined("value");
    }
    return value;
}

static double[] constructed(int status, double[] values) {
    if (status != 0) {
        throw undefined("value");
    }
    return values;
}

static long bits(double x) {
    return Double.doubleToRawLongBits(x);
}

static double atLeast(double x, double bound) {
    return x > bound ? x : bound;
}

static double atMost(double x, double bound) {
    return x < bound ? x : bound;
}

static boolean same(double x, double y) {
    return bits(x) == bits(y);
}

// An integer that orders as x does, and is 0 for both zeros.
static long rank(double x) {
    long bits = bits(x);
    return (bits & Long.MAX_VALUE ^ bits >> 63) - (bits >> 63);
}

static int order(double x, double y) {
    return Long.compare(rank(x), rank(y));
}

static double givenFloat32(float x) {
    int bits = Float.floatToRawIntBits(x);
    return (bits & 0x7f800000) != 0 ? x : (bits & 0x7fffff) * (bits < 0 ? -0x1p-149 : 0x1p-149);
}

// The remainder by 2^32, with its sign.
static double givenLow(long x) {
    return x % (1L << 32);
}

static double givenHigh(long x) {
    return x - x % (1L << 32);
}

static int exponent(double x) {
    return (int) (bits(x) >>> 52) & 2047;
}

static double countPower(int exponent) {
    return Double.longBitsToDouble((long) (exponent + 1023) << 52);
}

static long whole(double x, double scale) {
    return (long) (x * scale);
}

// Zero just where x is that many units.
static long lost(double x, long units, double unit) {
    return (bits(units * unit) ^ bits(x)) << 1;
}

static boolean wordIsZero(long x) {
    return x == 0;
}

// What the sum of two unsigned words carries, and what their difference borrows.
static long wordCarry(long x, long y) {
    return (x & y | (x | y) & ~(x + y)) >>> 63;
}

static long wordBorrow(long x, long y) {
    return (~x & y | (~x | y) & (x - y)) >>> 63;
}

static long wordAcross(long high, long low, int shift) {
    return high << (64 - shift) | low >>> shift;
}

// Of a number from its top limb and the union of its others, which are not negative.
static int wordSign(long top, long rest) {
    return (int) (top >> 63 | -(top | rest) >>> 63);
}

static int wordRoom(long head) {
    return Long.numberOfLeadingZeros((head ^ head >> 63) | 1) - 1;
}

static long wordAppend(long head, long limb, int room) {
    return head << room | limb >>> (62 - room);
}

// The normal double nearest to x / y * 2^scale, or NaN if there is none or it is near a tie. Each of x and y
// is within a 2^62th of its true value, and two divisions give their quotient to within a unit, so `quotient`
// is off by under 13 of the 2048 parts into which it divides the gap between doubles.
static double wordNearest(long x, long y, int scale) {
    if (x == 0) {
        return 0.0;
    }
    int xZeros = Long.numberOfLeadingZeros(Math.abs(x));
    int yZeros = Long.numberOfLeadingZeros(Math.abs(y));
    long above = Math.abs(x) << xZeros >>> 1;
    long below = Math.abs(y) << yZeros >>> 1;
    double inverse = 1.0 / below;
    long first = (long) (above * inverse * 0x1p46 + 0.5);
    long quotient = (first << 17) + (long) (((above << 46) - first * below) * inverse * 0x1p17);
    int zeros = Long.numberOfLeadingZeros(quotient);
    quotient <<= zeros;
    int field = scale + yZeros - xZeros - zeros + 1023;
    if (field < 1 || field > 2046 || Math.abs((quotient & 2047) - 1024) <= 13) {
        return Double.NaN;
    }
    long size = ((long) (field - 1) << 52) + (((quotient >>> 10) + 1) >>> 1);
    return Double.longBitsToDouble(size | (x ^ y) & Long.MIN_VALUE);
}

static long mantissa(double x) {
    return bits(x) & ((1L << 52) - 1) | (exponent(x) == 0 ? 0 : 1L << 52);
}

// Where the lowest set bit of x is, counted from a fixed place.
static int lowestPlace(double x) {
    return Math.max(exponent(x), 1) + Long.numberOfTrailingZeros(mantissa(x));
}

// The values times one power of two, or null if one is not finite.
static BigInteger[] integers(double... values) {
    int least = 4096;
    for (double x : values) {
        if (!Double.isFinite(x)) {
            return null;
        }
        least = rank(x) == 0 ? least : Math.min(least, lowestPlace(x));
    }
    BigInteger[] all = new BigInteger[values.length];
    for (int i = 0; i < all.length; i++) {
        double x = values[i];
        long odd = mantissa(x) >>> Long.numberOfTrailingZeros(mantissa(x));
        all[i] = BigInteger.valueOf(bits(x) < 0 ? -odd : odd).shiftLeft(lowestPlace(x) - least);
    }
    return all;
}

// The double nearest to x / y, with ties to even.
static double bigNearest(BigInteger x, BigInteger y) {
    if (x.signum() == 0) {
        return 0.0;
    }
    int place = Math.max(x.abs().bitLength() - y.abs().bitLength() - 53, -1074);
    BigInteger above = x.abs().shiftLeft(Math.max(-place, 0));
    BigInteger below = y.abs().shiftLeft(Math.max(place, 0));
    if (above.compareTo(below.shiftLeft(53)) >= 0) {
        below = below.shiftLeft(1);
        place++;
    }
    BigInteger[] parts = above.divideAndRemainder(below);
    long units = parts[0].longValue();
    int side = parts[1].shiftLeft(1).compareTo(below);
    units += side == 0 ? units & 1 : Math.max(side, 0);
    double size = place > 971 ? Double.POSITIVE_INFINITY : Double.longBitsToDouble(((place + 1074L) << 52) + units);
    return x.signum() == y.signum() ? size : -size;
}

// For a bisection among the doubles that are not negative, whose bits count them in order.
static double next(double x) {
    return Double.longBitsToDouble(bits(x) + 1);
}

static double even(double x) {
    return Double.longBitsToDouble((bits(x) + 1) & ~1L);
}

static double middle(double x, double y) {
    return Double.longBitsToDouble((bits(x) + bits(y)) >>> 1);
}

static double gap(double x) {
    return Math.ulp(x);
}
