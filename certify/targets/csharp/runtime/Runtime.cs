// An emitted class holds the blocks that it uses, in a class of their own. A game engine may flush subnormal
// numbers, so past the filters they are only read from their bits. A namespace may well be called Math or System.

internal const int Unsure = 2;

private static ArithmeticException Undefined(string what) {
    return new ArithmeticException("there is no " + what
        + " at a NaN or an infinity, a division by zero or the square root of a negative number");
}

internal static int Answer(int sign) {
    if (sign == Unsure) throw Undefined("sign");
    return sign;
}

internal static int? IfSure(int sign) {
    return sign == Unsure ? (int?)null : sign;
}

internal static double Number(double value) {
    if (double.IsNaN(value)) throw Undefined("value");
    return value;
}

internal static double[] Constructed(int status, double[] values) {
    if (status != 0) throw Undefined("value");
    return values;
}

[MethodImpl(MethodImplOptions.AggressiveInlining)]
private static long Bits(double x) {
    return BitConverter.DoubleToInt64Bits(x);
}

[MethodImpl(MethodImplOptions.AggressiveInlining)]
private static double FromBits(long bits) {
    return BitConverter.Int64BitsToDouble(bits);
}

internal static double Abs(double x) {
    return global::System.Math.Abs(x);
}

internal static double Sqrt(double x) {
    return global::System.Math.Sqrt(x);
}

internal static double Max(double x, double y) {
    return x > y ? x : y;
}

internal static double Min(double x, double y) {
    return x < y ? x : y;
}

internal static double AtLeast(double x, double bound) {
    return x > bound ? x : bound;
}

internal static double AtMost(double x, double bound) {
    return x < bound ? x : bound;
}

[MethodImpl(MethodImplOptions.AggressiveInlining)]
internal static int Exponent(double x) {
    return (int)(Bits(x) >> 52 & 2047);
}

internal static bool NotFinite(double x) {
    return Exponent(x) == 2047;
}

internal static bool Same(double x, double y) {
    return Bits(x) == Bits(y);
}

// An integer that orders as x does, and is 0 for both zeros.
private static long Rank(double x) {
    long bits = Bits(x);
    return bits < 0 ? -(bits & long.MaxValue) : bits;
}

internal static int Order(double x, double y) {
    return Rank(x).CompareTo(Rank(y));
}

[StructLayout(LayoutKind.Explicit)]
private struct Overlay {
    [FieldOffset(0)] internal float Single;
    [FieldOffset(0)] internal int Pattern;
}

// The processor's own conversion may take a subnormal for zero.
internal static double GivenFloat32(float x) {
    Overlay both = new Overlay { Pattern = 0, Single = x };
    if ((both.Pattern & 0x7f800000) != 0) return both.Single;
    return (both.Pattern & 0x7fffff) * FromBits((1023L - 149) << 52) * (both.Pattern < 0 ? -1.0 : 1.0);
}

// The remainder by 2^32, with its sign.
internal static double GivenLow(long x) {
    return x % (1L << 32);
}

internal static double GivenHigh(long x) {
    return x - x % (1L << 32);
}

internal static int CountMax(int x, int y) {
    return x > y ? x : y;
}

[MethodImpl(MethodImplOptions.AggressiveInlining)]
internal static double CountPower(int exponent) {
    return FromBits((long)(exponent + 1023) << 52);
}

internal static long Whole(double x, double scale) {
    return unchecked((long)(x * scale));
}

// Zero just where x is that many units.
[MethodImpl(MethodImplOptions.AggressiveInlining)]
internal static long Lost(double x, long units, double unit) {
    return (Bits(units * unit) ^ Bits(x)) << 1;
}

internal static bool WordIsZero(long x) {
    return x == 0;
}

[MethodImpl(MethodImplOptions.AggressiveInlining)]
private static long ShiftUnsigned(long x, int shift) {
    return unchecked((long)((ulong)x >> shift));
}

// The upper half of the signed product.
[MethodImpl(MethodImplOptions.AggressiveInlining)]
internal static long WordHigh(long x, long y) {
    unchecked {
        long x0 = x & 0xffffffff, x1 = x >> 32, y0 = y & 0xffffffff, y1 = y >> 32;
        long inner = x1 * y0 + ShiftUnsigned(x0 * y0, 32);
        return x1 * y1 + (inner >> 32) + ((x0 * y1 + (inner & 0xffffffff)) >> 32);
    }
}

// What the sum of two unsigned words carries, and what their difference borrows.
[MethodImpl(MethodImplOptions.AggressiveInlining)]
internal static long WordCarry(long x, long y) {
    return ShiftUnsigned(x & y | (x | y) & ~unchecked(x + y), 63);
}

[MethodImpl(MethodImplOptions.AggressiveInlining)]
internal static long WordBorrow(long x, long y) {
    return ShiftUnsigned(~x & y | (~x | y) & unchecked(x - y), 63);
}

[MethodImpl(MethodImplOptions.AggressiveInlining)]
internal static long WordAcross(long high, long low, int shift) {
    return high << (64 - shift) | ShiftUnsigned(low, shift);
}

// Of a number from its top limb and the union of its others, which are not negative.
internal static int WordSign(long top, long rest) {
    return top < 0 ? -1 : (top | rest) != 0 ? 1 : 0;
}

// Of a word that is not zero. Either half is exact as a double.
private static int LeadingZeros(long x) {
    long high = ShiftUnsigned(x, 32);
    return high != 0 ? 1054 - Exponent(high) : 1086 - Exponent(x);
}

internal static int WordRoom(long head) {
    return LeadingZeros((head ^ head >> 63) | 1) - 1;
}

internal static long WordAppend(long head, long limb, int room) {
    return head << room | limb >> (62 - room);
}

// The normal double nearest to x / y * 2^scale, or NaN if there is none or it is near a tie. Each of x and y
// is within a 2^62th of its true value, and two divisions give their quotient to within a unit, so `quotient`
// is off by under 13 of the 2048 parts into which it divides the gap between doubles.
internal static double WordNearest(long x, long y, int scale) {
    if (x == 0) return 0.0;
    unchecked {
        long above = x < 0 ? -x : x, below = y < 0 ? -y : y;
        int xZeros = LeadingZeros(above), yZeros = LeadingZeros(below);
        above = ShiftUnsigned(above << xZeros, 1);
        below = ShiftUnsigned(below << yZeros, 1);
        double inverse = 1.0 / below;
        long first = (long)(above * inverse * (1L << 46) + 0.5);
        long quotient = (first << 17) + (long)(((above << 46) - first * below) * inverse * (1 << 17));
        int zeros = LeadingZeros(quotient);
        quotient <<= zeros;
        int field = scale + yZeros - xZeros - zeros + 1023;
        long past = (quotient & 2047) - 1024;
        if (field < 1 || field > 2046 || (-13 <= past && past <= 13)) return double.NaN;
        long size = ((long)(field - 1) << 52) + ((ShiftUnsigned(quotient, 10) + 1) >> 1);
        return FromBits(size | (x ^ y) & long.MinValue);
    }
}

// An integer of any length. System.Numerics has one, but not every build refers to that.
internal sealed class Big {
    // The lowest limb comes first. Those from `Count` on are zero.
    internal readonly uint[] Limbs;
    internal readonly int Count, Signum;

    internal Big(int sign, params uint[] limbs) {
        Limbs = limbs;
        Count = limbs.Length;
        while (Count > 0 && limbs[Count - 1] == 0) Count--;
        Signum = Count == 0 ? 0 : sign;
    }

    internal uint this[int at] {
        get { return at >= 0 && at < Count ? Limbs[at] : 0; }
    }

    internal static int CompareSizes(Big x, Big y) {
        int at = CountMax(x.Count, y.Count) - 1;
        while (at > 0 && x[at] == y[at]) at--;
        return x[at].CompareTo(y[at]);
    }

    private static Big Sum(Big x, Big y, int factor) {
        bool swaps = CompareSizes(x, y) < 0;
        Big larger = swaps ? y : x, smaller = swaps ? x : y;
        uint[] limbs = new uint[larger.Count + 1];
        long carry = 0, direction = x.Signum * y.Signum * factor;
        for (int i = 0; i < limbs.Length; i++, carry >>= 32) {
            carry += larger[i] + direction * smaller[i];
            limbs[i] = (uint)(carry & 0xffffffff);
        }
        return new Big(swaps ? y.Signum * factor : x.Signum, limbs);
    }

    public static Big operator +(Big x, Big y) {
        return Sum(x, y, 1);
    }

    public static Big operator -(Big x, Big y) {
        return Sum(x, y, -1);
    }

    public static Big operator *(Big x, Big y) {
        uint[] limbs = new uint[x.Count + y.Count];
        for (int i = 0; i < x.Count; i++) {
            ulong carry = 0, factor = x.Limbs[i];
            for (int j = 0; factor != 0 && j < y.Count; j++, carry >>= 32) {
                carry += factor * y.Limbs[j] + limbs[i + j];
                limbs[i + j] = (uint)(carry & 0xffffffff);
            }
            limbs[i + y.Count] = (uint)carry;
        }
        return new Big(x.Signum * y.Signum, limbs);
    }

    public static Big operator <<(Big x, int shift) {
        uint[] limbs = new uint[x.Count + shift / 32 + 1];
        for (int i = 0; i <= x.Count; i++) {
            limbs[i + shift / 32] = (uint)(((ulong)x[i] << 32 | x[i - 1]) >> (32 - shift % 32) & 0xffffffff);
        }
        return new Big(x.Signum, limbs);
    }
}

internal static int BigSign(Big x) {
    return x.Signum;
}

private static Big BigOf(int sign, long size) {
    return new Big(sign, (uint)(size & 0xffffffff), (uint)(size >> 32));
}

// The values times one power of two, or null if one is not finite.
internal static Big[] Integers(params double[] values) {
    int least = 2047;
    foreach (double x in values) {
        if (NotFinite(x)) return null;
        if (Rank(x) != 0 && Exponent(x) < least) least = CountMax(Exponent(x), 1);
    }
    Big[] all = new Big[values.Length];
    for (int i = 0; i < all.Length; i++) {
        long bits = Bits(values[i]);
        int field = Exponent(values[i]);
        long mantissa = bits & ((1L << 52) - 1) | (field == 0 ? 0 : 1L << 52);
        all[i] = BigOf(bits < 0 ? -1 : 1, mantissa) << CountMax(field - least, 0);
    }
    return all;
}

private static int BitLength(Big x) {
    return 32 * x.Count + 32 - LeadingZeros(x[x.Count - 1]);
}

// About x / 2^(32 * from).
private static double Estimate(Big x, int from) {
    double sum = 0.0;
    for (int at = x.Count - 1; at >= from; at--) sum = sum * (1L << 32) + x[at];
    return sum;
}

// The double nearest to x / y, with ties to even.
internal static double BigNearest(Big x, Big y) {
    if (x.Signum == 0) return 0.0;
    int place = CountMax(BitLength(x) - BitLength(y) - 53, -1074);
    Big rest = new Big(1, x.Limbs) << CountMax(-place, 0), below = new Big(1, y.Limbs) << CountMax(place, 0);
    if (Big.CompareSizes(rest, below << 53) >= 0) {
        below <<= 1;
        place++;
    }
    long units = 0;
    while (Big.CompareSizes(rest, below) >= 0) {
        // A little less than the quotient, so that the rest stays positive.
        double guess = Estimate(rest, below.Count - 3) / Estimate(below, below.Count - 3) * 0.999999999;
        long step = guess < 1.0 ? 1 : (long)guess;
        rest -= below * BigOf(1, step);
        units += step;
    }
    int side = Big.CompareSizes(rest << 1, below);
    units += side == 0 ? units & 1 : side > 0 ? 1 : 0;
    long size = place > 971 ? 2047L << 52 : ((place + 1074L) << 52) + units;
    return FromBits(x.Signum == y.Signum ? size : size | long.MinValue);
}

// For a bisection among the doubles that are not negative, whose bits count them in order.
internal static double Next(double x) {
    return FromBits(Bits(x) + 1);
}

internal static double Even(double x) {
    return FromBits((Bits(x) + 1) & ~1L);
}

internal static double Middle(double x, double y) {
    return FromBits(ShiftUnsigned(unchecked(Bits(x) + Bits(y)), 1));
}

internal static double Gap(double x) {
    int field = Exponent(x);
    return FromBits(field > 52 ? (field - 52L) << 52 : 1L << (CountMax(field, 1) - 1));
}
