// certify::Kernel, for use wherever CGAL::Epick would be. Compile with -I"$(certify include-dir)".
//
// The predicates that triangulations spend their time in are certify's, with CGAL's signs. Constructions
// and all other predicates are Epick's.
#ifndef CERTIFY_CGAL_HPP
#define CERTIFY_CGAL_HPP

#include <CGAL/FPU.h>
#include <CGAL/Filtered_kernel.h>
#include <CGAL/Simple_cartesian.h>
#include <CGAL/Triangulation_structural_filtering_traits.h>
#include <CGAL/assertions.h>
#include <CGAL/tags.h>

#include <cstdint>

#include <certify/proofs/compare_distance2d/compare_distance2d.h>
#include <certify/proofs/compare_distance3d/compare_distance3d.h>
#include <certify/proofs/incircle/incircle.h>
#include <certify/proofs/incircle_coplanar/incircle_coplanar.h>
#include <certify/proofs/insphere/insphere.h>
#include <certify/proofs/orient2d/orient2d.h>
#include <certify/proofs/orient3d/orient3d.h>
#include <certify/proofs/power2d/power2d.h>
#include <certify/proofs/power3d/power3d.h>

namespace certify {

class Kernel;

namespace cgal_detail {

// Left out, the last argument follows CGAL_NO_STATIC_FILTERS, as Epick's does.
using Inherited = CGAL::Filtered_kernel_adaptor<
    CGAL::Type_equality_wrapper<CGAL::Simple_cartesian<double>::Base<Kernel>::Type, Kernel>>;

// Two additions are quicker than asking the processor. The mode can change, so `tiny` is read each time.
inline bool rounds_to_nearest() {
  static const volatile double stored = 1e-30;
  const double tiny = stored;
  return cfy2_pin(1 + tiny) <= cfy2_pin(1 - tiny);
}

// The two volatiles keep the predicate's arithmetic between the two changes of mode.
template <class Predicate, class... Arguments>
BOOST_NOINLINE int in_nearest_mode(Predicate *volatile predicate, Arguments... arguments) {
  const CGAL::Protect_FPU_rounding<true> guard(CGAL_FE_TONEAREST);
  const volatile int sign = predicate(arguments...);
  return sign;
}

// The catalogue's filters are proved for rounding to nearest, and CGAL's own guard rounds upwards.
template <class Predicate, class... Arguments>
BOOST_FORCEINLINE CGAL::Sign exact_sign(Predicate *predicate, Arguments... arguments) {
  const int sign =
      BOOST_LIKELY(rounds_to_nearest()) ? predicate(arguments...) : in_nearest_mode(predicate, arguments...);
  // Checked under NDEBUG too: CGAL has no value for "no sign", and a filter that decides skips the test.
  if (sign == CERTIFY_UNKNOWN)
    CGAL::precondition_fail("is_finite", __FILE__, __LINE__, "a coordinate or weight is NaN or infinite");
  return static_cast<CGAL::Sign>(sign);
}

template <class K>
const double *at(const CGAL::Point_2<K> &p) { return &*p.cartesian_begin(); }
template <class K>
const double *at(const CGAL::Point_3<K> &p) { return &*p.cartesian_begin(); }
template <class K>
const double *at(const CGAL::Weighted_point_2<K> &p) { return at(p.point()); }
template <class K>
const double *at(const CGAL::Weighted_point_3<K> &p) { return at(p.point()); }

// Whether the points are finite corners of one box with sides along the axes. All corners of a box lie on
// one sphere, and this is the commonest tie in gridded data. Bits are compared, as no mode can flush them.
template <int Axes, int Count>
bool are_box_corners(const double *const (&points)[Count]) {
  constexpr std::uint64_t exponent = std::uint64_t{2047} << 52;
  for (int axis = 0; axis < Axes; axis++) {
    std::uint64_t bits[Count], change = 0;
    for (int i = 0; i < Count; i++) {
      bits[i] = cfy2_bits(points[i][axis]);
      change |= bits[i] ^ bits[0];
    }
    const std::uint64_t one = bits[0], other = one ^ change;
    int matches = 0;
    for (const std::uint64_t each : bits) matches += (each == one) | (each == other);
    if (matches < Count || (one & exponent) == exponent || (other & exponent) == exponent) return false;
  }
  return true;
}

// Turns most points away from the longer test above.
inline bool may_repeat(double x, double y, double z) { return (x - y) * (y - z) * (z - x) == 0; }

// For points that the first filter has passed on. A header's `slow` function is the rest of its cascade.
BOOST_NOINLINE inline int hard_incircle(const double *a, const double *b, const double *c, const double *d) {
  if (may_repeat(*a, *b, *c) && are_box_corners<2>({a, b, c, d})) return 0;
  return cfy_incircle_slow(a, b, c, d);
}

BOOST_NOINLINE inline int hard_insphere(const double *a, const double *b, const double *c, const double *d,
                                        const double *e) {
  if (may_repeat(*a, *b, *c) && are_box_corners<3>({a, b, c, d, e})) return 0;
  return cfy_insphere_slow(a, b, c, d, e);
}

inline int in_circle(const double *a, const double *b, const double *c, const double *d) {
  const int sign = certify_incircle_filter(a, b, c, d);
  return sign != CERTIFY_UNKNOWN ? sign : hard_incircle(a, b, c, d);
}

inline int in_sphere(const double *a, const double *b, const double *c, const double *d, const double *e) {
  const int sign = certify_insphere_filter(a, b, c, d, e);
  return sign != CERTIFY_UNKNOWN ? sign : hard_insphere(a, b, c, d, e);
}

// The orientation of the first projection, in CGAL's order, in which p, q, r are not collinear.
inline CGAL::Sign projected_orientation(const double *p, const double *q, const double *r) {
  // All coordinates are read, so that a NaN in z cannot hide behind a decided xy.
  const CGAL::Sign xy = exact_sign(certify_orient2d, p, q, r);
  const CGAL::Sign yz = exact_sign(certify_orient2d, p + 1, q + 1, r + 1);
  if (xy != CGAL::ZERO) return xy;
  if (yz != CGAL::ZERO) return yz;
  const double pxz[] = {p[0], p[2]}, qxz[] = {q[0], q[2]}, rxz[] = {r[0], r[2]};
  return exact_sign(certify_orient2d, pxz, qxz, rxz);
}

// A power test within a line or a plane equals the full test with any further points outside of it. The
// corners of this simplex, or of its first triangle, always include such points.
constexpr double corners[4][3] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}};

// Each functor keeps the inherited overloads for arguments other than points.
template <class K>
struct Functors {
  using P2 = const CGAL::Point_2<K> &;
  using P3 = const CGAL::Point_3<K> &;
  using W2 = const CGAL::Weighted_point_2<K> &;
  using W3 = const CGAL::Weighted_point_3<K> &;

  struct Orientation_2 : Inherited::Orientation_2 {
    using Inherited::Orientation_2::operator();
    CGAL::Orientation operator()(P2 p, P2 q, P2 r) const {
      return exact_sign(certify_orient2d, at(p), at(q), at(r));
    }
  };

  struct Left_turn_2 {
    using result_type = bool;
    bool operator()(P2 p, P2 q, P2 r) const { return Orientation_2()(p, q, r) == CGAL::LEFT_TURN; }
  };

  struct Collinear_2 {
    using result_type = bool;
    bool operator()(P2 p, P2 q, P2 r) const { return Orientation_2()(p, q, r) == CGAL::COLLINEAR; }
  };

  struct Orientation_3 : Inherited::Orientation_3 {
    using Inherited::Orientation_3::operator();
    CGAL::Orientation operator()(P3 p, P3 q, P3 r, P3 s) const {
      // Swapping two points turns Shewchuk's sign into CGAL's, here and below.
      return exact_sign(certify_orient3d, at(q), at(p), at(r), at(s));
    }
  };

  struct Coplanar_3 {
    using result_type = bool;
    bool operator()(P3 p, P3 q, P3 r, P3 s) const { return Orientation_3()(p, q, r, s) == CGAL::COPLANAR; }
  };

  struct Coplanar_orientation_3 {
    using result_type = CGAL::Orientation;
    result_type operator()(P3 p, P3 q, P3 r) const { return projected_orientation(at(p), at(q), at(r)); }
    // Triangles in one plane are flat in the same projections, so both signs come from the same one.
    result_type operator()(P3 p, P3 q, P3 r, P3 s) const { return (*this)(p, q, r) * (*this)(p, q, s); }
  };

  struct Collinear_3 {
    using result_type = bool;
    bool operator()(P3 p, P3 q, P3 r) const { return Coplanar_orientation_3()(p, q, r) == CGAL::COLLINEAR; }
  };

  struct Side_of_oriented_circle_2 {
    using result_type = CGAL::Oriented_side;
    result_type operator()(P2 p, P2 q, P2 r, P2 t) const {
      return exact_sign(in_circle, at(p), at(q), at(r), at(t));
    }
  };

  struct Side_of_oriented_sphere_3 {
    using result_type = CGAL::Oriented_side;
    result_type operator()(P3 p, P3 q, P3 r, P3 s, P3 t) const {
      return exact_sign(in_sphere, at(q), at(p), at(r), at(s), at(t));
    }
  };

  struct Coplanar_side_of_bounded_circle_3 {
    using result_type = CGAL::Bounded_side;
    result_type operator()(P3 p, P3 q, P3 r, P3 t) const {
      return static_cast<result_type>(exact_sign(certify_incircle_coplanar, at(p), at(q), at(r), at(t)));
    }
  };

  struct Compare_distance_2 : Inherited::Compare_distance_2 {
    using Inherited::Compare_distance_2::operator();
    CGAL::Comparison_result operator()(P2 p, P2 q, P2 r) const {
      return exact_sign(certify_compare_distance2d, at(p), at(q), at(r));
    }
  };

  struct Compare_distance_3 : Inherited::Compare_distance_3 {
    using Inherited::Compare_distance_3::operator();
    CGAL::Comparison_result operator()(P3 p, P3 q, P3 r) const {
      return exact_sign(certify_compare_distance3d, at(p), at(q), at(r));
    }
  };

  struct Power_side_of_oriented_power_circle_2 : Inherited::Power_side_of_oriented_power_circle_2 {
    using Inherited::Power_side_of_oriented_power_circle_2::operator();
    CGAL::Oriented_side operator()(W2 p, W2 q, W2 r, W2 t) const { return test(p, q, at(r), r.weight(), t); }
    CGAL::Oriented_side operator()(W2 p, W2 q, W2 t) const {
      for (const double *r : corners)
        if (const CGAL::Sign turn = exact_sign(certify_orient2d, at(p), at(q), r))
          return turn * test(p, q, r, 0, t);
      return CGAL::ZERO;
    }

   private:
    static CGAL::Sign test(W2 p, W2 q, const double *r, double wr, W2 t) {
      return exact_sign(certify_power2d, at(p), p.weight(), at(q), q.weight(), r, wr, at(t), t.weight());
    }
  };

  struct Power_side_of_oriented_power_sphere_3 : Inherited::Power_side_of_oriented_power_sphere_3 {
    using Inherited::Power_side_of_oriented_power_sphere_3::operator();
    CGAL::Oriented_side operator()(W3 p, W3 q, W3 r, W3 s, W3 t) const {
      return test(q, p, at(r), r.weight(), at(s), s.weight(), t);
    }
    CGAL::Oriented_side operator()(W3 p, W3 q, W3 r, W3 t) const {
      for (const double *s : corners)
        if (const CGAL::Sign turn = exact_sign(certify_orient3d, at(p), at(q), at(r), s))
          return turn * test(p, q, at(r), r.weight(), s, 0, t);
      return CGAL::ZERO;
    }
    CGAL::Oriented_side operator()(W3 p, W3 q, W3 t) const {
      for (const double *r : corners)
        for (const double *s : corners)
          if (const CGAL::Sign turn = exact_sign(certify_orient3d, at(p), at(q), r, s))
            return turn * test(p, q, r, 0, s, 0, t);
      return CGAL::ZERO;
    }

   private:
    static CGAL::Sign test(W3 p, W3 q, const double *r, double wr, const double *s, double ws, W3 t) {
      return exact_sign(certify_power3d, at(p), p.weight(), at(q), q.weight(), r, wr, s, ws, at(t), t.weight());
    }
  };
};

}  // namespace cgal_detail

class Kernel : public cgal_detail::Inherited {
 public:
#define CERTIFY_REPLACE(Functor, accessor)                \
  using Functor = cgal_detail::Functors<Kernel>::Functor; \
  Functor accessor##_object() const { return {}; }

  CERTIFY_REPLACE(Orientation_2, orientation_2)
  CERTIFY_REPLACE(Left_turn_2, left_turn_2)
  CERTIFY_REPLACE(Collinear_2, collinear_2)
  CERTIFY_REPLACE(Orientation_3, orientation_3)
  CERTIFY_REPLACE(Coplanar_3, coplanar_3)
  CERTIFY_REPLACE(Coplanar_orientation_3, coplanar_orientation_3)
  CERTIFY_REPLACE(Collinear_3, collinear_3)
  CERTIFY_REPLACE(Side_of_oriented_circle_2, side_of_oriented_circle_2)
  CERTIFY_REPLACE(Side_of_oriented_sphere_3, side_of_oriented_sphere_3)
  CERTIFY_REPLACE(Coplanar_side_of_bounded_circle_3, coplanar_side_of_bounded_circle_3)
  CERTIFY_REPLACE(Compare_distance_2, compare_distance_2)
  CERTIFY_REPLACE(Compare_distance_3, compare_distance_3)
  CERTIFY_REPLACE(Power_side_of_oriented_power_circle_2, power_side_of_oriented_power_circle_2)
  CERTIFY_REPLACE(Power_side_of_oriented_power_sphere_3, power_side_of_oriented_power_sphere_3)
#undef CERTIFY_REPLACE
};

}  // namespace certify

namespace CGAL {

// As on Epick, point location walks with plain doubles and then confirms the place exactly.
template <>
struct Triangulation_structural_filtering_traits<certify::Kernel> {
  using Use_structural_filtering_tag = Tag_true;
};

// Straight skeletons and offsets filter their own predicates only for a kernel that is named here.
namespace CGAL_SS_i {
template <class K>
struct Is_filtering_kernel;
template <>
struct Is_filtering_kernel<certify::Kernel> {
  using type = Tag_true;
};
}  // namespace CGAL_SS_i

}  // namespace CGAL

#endif
