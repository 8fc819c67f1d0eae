#include <limits>
#include <type_traits>

namespace certify {

// `none` is for a NaN or infinite argument, a division by zero or the square root of a negative number.
enum class Sign : int { negative = -1, zero = 0, positive = 1, none = CERTIFY_UNKNOWN };

namespace cfy1_detail {

template <class To, class From> static inline To exactly(const From &x) {
  typedef std::numeric_limits<From> from;
  typedef std::numeric_limits<To> to;
  static_assert(std::is_arithmetic<From>::value && from::digits <= to::digits && (from::is_integer || !to::is_integer),
                "certify: this coordinate type would be rounded; convert it yourself, or choose another --input");
  return std::is_same<From, float>::value && std::is_same<To, double>::value
             ? static_cast<To>(cfy1_from_float(static_cast<float>(x)))
             : static_cast<To>(x);
}

template <class To, int size> struct Point {
  To at[size];
  template <class Indexable> explicit Point(const Indexable &given) {
    static_assert(!std::is_array<Indexable>::value || std::extent<Indexable>::value >= size,
                  "certify: this point has too few coordinates");
    CFY1_UNROLL for (int i = 0; i < size; i++) at[i] = exactly<To>(given[i]);
  }
};

}  // namespace cfy1_detail
}  // namespace certify
