// A point that is built once and tested many times, exactly. It can be copied, and needs no clean-up.
// `rounded` has the nearest doubles. The rest is private: a recipe gives the exact value from what it was given.
typedef int64_t cfy2_number[304];
typedef int (*cfy2_recipe)(const double *given, cfy2_number *numbers);
typedef struct { double radius; cfy2_recipe recipe; double given[36]; } cfy2_origin;
typedef struct { double rounded[2]; cfy2_origin cfy_origin; } certify_point2;
typedef struct { double rounded[3]; cfy2_origin cfy_origin; } certify_point3;

// A plain point, whose coordinates are exact as they are.
CFY2_ANYWHERE static inline void certify_point2_from(certify_point2 *point, const double *xy) {
  point->rounded[0] = xy[0], point->rounded[1] = xy[1];
  point->cfy_origin.radius = 0, point->cfy_origin.recipe = NULL;
}
CFY2_ANYWHERE static inline void certify_point3_from(certify_point3 *point, const double *xyz) {
  point->rounded[0] = xyz[0], point->rounded[1] = xyz[1], point->rounded[2] = xyz[2];
  point->cfy_origin.radius = 0, point->cfy_origin.recipe = NULL;
}
