#include <limits>
#include <type_traits>
#include <utility>

namespace certify {

namespace cfy2_detail {

template <class To, class From> static inline To exactly(const From &x) {
  typedef std::numeric_limits<From> from;
  typedef std::numeric_limits<To> to;
  static_assert(std::is_arithmetic<From>::value && from::digits <= to::digits && (from::is_integer || !to::is_integer),
                "certify: this coordinate type would be rounded; convert it yourself, or choose another --input");
  return std::is_same<From, float>::value && std::is_same<To, double>::value
             ? static_cast<To>(cfy2_from_float(static_cast<float>(x)))
             : static_cast<To>(x);
}

// How many coordinates a built-in array or a std::array has. Other types are taken on trust.
template <class Indexable, class = void> struct Length {
  static const size_t value = std::extent<Indexable>::value ? std::extent<Indexable>::value : SIZE_MAX;
};
template <class Indexable>
struct Length<Indexable, decltype(void(std::tuple_size<Indexable>::value))> : std::tuple_size<Indexable> {};

template <class To, int size> struct Point {
  To at[size];
  template <class Indexable> explicit Point(const Indexable &given) {
    static_assert(Length<Indexable>::value >= size, "certify: this point has too few coordinates");
    read(given, std::integral_constant<int, 0>());
  }
  // A constant index suits signed and unsigned subscripts alike.
  template <class Indexable, int axis> void read(const Indexable &given, std::integral_constant<int, axis>) {
    at[axis] = exactly<To>(given[axis]);
    read(given, std::integral_constant<int, axis + 1>());
  }
  template <class Indexable> void read(const Indexable &, std::integral_constant<int, size>) {}
};

}  // namespace cfy2_detail

// Headers of format 1 define Sign too, under this guard. One that comes later gets its helpers from here.
#ifndef CFY1_CPP_H
#define CFY1_CPP_H 0x4f507288
namespace cfy1_detail = cfy2_detail;
// `none` is for a NaN or infinite argument, a division by zero or the square root of a negative number.
enum class Sign : int { negative = -1, zero = 0, positive = 1, none = CERTIFY_UNKNOWN };
#endif

}  // namespace certify
