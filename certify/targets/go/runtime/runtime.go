// An emitted file holds the blocks that it uses, each with the predicate's name before its own.
// A C library in the process may flush subnormal numbers, so past the filters they are only read from their bits.

const unsure = 2

func answer(s int) (int, bool) {
	if s == unsure {
		return 0, false
	}
	return s, true
}

func number(x float64) (float64, bool) {
	return x, !math.IsNaN(x)
}

// Of an x that has passed a threshold.
func sign(x float64) int {
	return int(int64(math.Float64bits(x))>>63) | 1
}

// The compiler chooses between integers with no branch, but not between doubles.
func max(x, y float64) float64 {
	first, chosen := math.Float64bits(x), math.Float64bits(y)
	if x > y {
		chosen = first
	}
	return math.Float64frombits(chosen)
}

func min(x, y float64) float64 {
	return -max(-x, -y)
}

func atLeast(x, bound float64) float64 {
	if x > bound {
		return x
	}
	return bound
}

func atMost(x, bound float64) float64 {
	if x < bound {
		return x
	}
	return bound
}

func exponent(x float64) int {
	return int(math.Float64bits(x) >> 52 & 2047)
}

func notFinite(x float64) bool {
	return exponent(x) == 2047
}

func same(x, y float64) bool {
	return math.Float64bits(x) == math.Float64bits(y)
}

// An integer that orders as x does, and is 0 for both zeros.
func rank(x float64) int64 {
	pattern := int64(math.Float64bits(x))
	return (pattern&math.MaxInt64 ^ pattern>>63) - pattern>>63
}

func order(x, y float64) int {
	left, right := rank(x), rank(y)
	if left < right {
		return -1
	}
	if left > right {
		return 1
	}
	return 0
}

// The processor's own conversion may take a subnormal for zero.
func givenFloat32(x float32) float64 {
	pattern := math.Float32bits(x)
	if pattern&0x7f800000 != 0 {
		return float64(x)
	}
	return float64(float64(pattern&0x7fffff) * math.Float64frombits(uint64(pattern>>31)<<63|(1023-149)<<52))
}

// The remainder by 2^32, with its sign.
func givenLow(x int64) float64 {
	return float64(x % (1 << 32))
}

func givenHigh(x int64) float64 {
	return float64(x - x%(1<<32))
}

func countMax(x, y int) int {
	if x > y {
		return x
	}
	return y
}

func countPower(n int) float64 {
	return math.Float64frombits(uint64(n+1023) << 52)
}

func whole(x, scale float64) int64 {
	return int64(x * scale)
}

// Zero just where x is that many units.
func lost(x float64, units int64, unit float64) int64 {
	return int64(math.Float64bits(float64(units)*unit)^math.Float64bits(x)) << 1
}

func wordIsZero(x int64) bool {
	return x == 0
}

// The upper half of the signed product.
func wordHigh(x, y int64) int64 {
	high, _ := bits.Mul64(uint64(x), uint64(y))
	return int64(high) - x>>63&y - y>>63&x
}

func wordCarry(x, y int64) int64 {
	_, carry := bits.Add64(uint64(x), uint64(y), 0)
	return int64(carry)
}

func wordBorrow(x, y int64) int64 {
	_, borrow := bits.Sub64(uint64(x), uint64(y), 0)
	return int64(borrow)
}

func wordAcross(high, low int64, shift uint) int64 {
	return high<<(64-shift) | int64(uint64(low)>>shift)
}

// Of a number from its top limb and the union of its others, which are not negative.
func wordSign(top, rest int64) int {
	return int(top>>63) | int(uint64(-(top|rest))>>63)
}

func wordRoom(head int64) int {
	return bits.LeadingZeros64(uint64(head^head>>63)|1) - 1
}

func wordAppend(head, limb int64, room int) int64 {
	return head<<(room&63) | limb>>((62-room)&63)
}

// The magnitude, shifted until its top bit is set, and by how far.
func normalised(x int64) (uint64, int) {
	size := uint64((x ^ x>>63) - x>>63)
	zeros := bits.LeadingZeros64(size)
	return size << (zeros & 63), zeros
}

// The normal double nearest to x / y * 2^scale, or NaN if there is none or it is near a tie. Each of x and y is
// within a 2^62th of its true value, and their quotient is cut short, so it is off by under 11 of the 2048
// parts into which it divides the gap between doubles.
func wordNearest(x, y int64, scale int) float64 {
	if x == 0 {
		return 0
	}
	above, xZeros := normalised(x)
	below, yZeros := normalised(y)
	quotient, _ := bits.Div64(above>>1, above<<63, below)
	zeros := int(1 - quotient>>63)
	quotient <<= zeros
	field := scale + yZeros - xZeros - zeros + 1023
	if past := int(quotient&2047) - 1024; field < 1 || field > 2046 || (-11 <= past && past <= 11) {
		return math.NaN()
	}
	size := uint64(field-1)<<52 + (quotient>>10+1)>>1
	return math.Float64frombits(size | uint64(x^y)&(1<<63))
}

func bigOf(digits string) *big.Int {
	x, _ := new(big.Int).SetString(digits, 10)
	return x
}

func bigSign(x *big.Int) int {
	return x.Sign()
}

func bigAdd(x, y *big.Int) *big.Int {
	return new(big.Int).Add(x, y)
}

func bigSub(x, y *big.Int) *big.Int {
	return new(big.Int).Sub(x, y)
}

func bigMul(x, y *big.Int) *big.Int {
	return new(big.Int).Mul(x, y)
}

// The values times one power of two, or nil if one is not finite.
func integers(values ...float64) []*big.Int {
	least := 2047
	for _, x := range values {
		if notFinite(x) {
			return nil
		}
		if rank(x) != 0 && exponent(x) < least {
			least = countMax(exponent(x), 1)
		}
	}
	all := make([]*big.Int, len(values))
	for i, x := range values {
		mantissa := int64(math.Float64bits(x) & (1<<52 - 1))
		if exponent(x) != 0 {
			mantissa |= 1 << 52
		}
		all[i] = big.NewInt(mantissa * int64(sign(x)))
		all[i].Lsh(all[i], uint(countMax(exponent(x)-least, 0)))
	}
	return all
}

// The double nearest to x / y, with ties to even.
func bigNearest(x, y *big.Int) float64 {
	if x.Sign() == 0 {
		return 0
	}
	place := countMax(x.BitLen()-y.BitLen()-53, -1074)
	above, below := new(big.Int).Abs(x), new(big.Int).Abs(y)
	above.Lsh(above, uint(countMax(-place, 0)))
	below.Lsh(below, uint(countMax(place, 0)))
	if above.Cmp(new(big.Int).Lsh(below, 53)) >= 0 {
		below.Lsh(below, 1)
		place++
	}
	quotient, rest := new(big.Int).QuoRem(above, below, new(big.Int))
	size := uint64(place+1074)<<52 + quotient.Uint64()
	if side := rest.Lsh(rest, 1).Cmp(below); side > 0 || (side == 0 && size&1 != 0) {
		size++
	}
	if place > 971 {
		size = 2047 << 52
	}
	if x.Sign() != y.Sign() {
		size |= 1 << 63
	}
	return math.Float64frombits(size)
}

// For a bisection among the doubles that are not negative, whose bits count them in order.
func next(x float64) float64 {
	return math.Float64frombits(math.Float64bits(x) + 1)
}

func even(x float64) float64 {
	return math.Float64frombits((math.Float64bits(x) + 1) &^ 1)
}

func middle(x, y float64) float64 {
	return math.Float64frombits((math.Float64bits(x) + math.Float64bits(y)) >> 1)
}

func gap(x float64) float64 {
	field := exponent(x)
	if field > 52 {
		return math.Float64frombits(uint64(field-52) << 52)
	}
	return math.Float64frombits(1 << (countMax(field, 1) - 1))
}
