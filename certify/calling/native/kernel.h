/* What Python calls of a compiled predicate or construction.
 * adapter.py fills it in, and kernels.py mirrors the layout. */
#ifndef CERTIFY_KERNEL_H
#define CERTIFY_KERNEL_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* Copying is quick only where the size of a point is a constant. */
#if defined(__GNUC__)
#define CERTIFY_INLINE static inline __attribute__((always_inline))
#define CERTIFY_OUTLINE static __attribute__((noinline, unused))
#else
#define CERTIFY_INLINE static inline
#define CERTIFY_OUTLINE static inline
#endif

#if defined(_WIN32)
#define CERTIFY_EXPORT __declspec(dllexport)
#else
#define CERTIFY_EXPORT
#endif

/* One argument for many rows. Strides are in bytes, and the doubles need not be aligned. */
typedef struct {
    const char *data;
    ptrdiff_t row_stride, axis_stride;
} certify_column;

/* `x` always has a place for every coordinate, in the order of the arguments. */
typedef struct {
    int (*sign)(const double *x); /* null for a construction */
    /* Fills `out` with int8 signs or with doubles. Returns whether some row has no answer. */
    int (*rows)(size_t rows, const certify_column *columns, void *out);
    /* Zero and null unless the predicate is staged. */
    size_t state_size;
    void (*bind)(int group, void *state, const double *x);
    int (*apply)(void *state, const double *x);
    /* Null and zero for a predicate. A construction of a number has dimension 0 too. */
    int (*construct)(const double *x, double *out);
    size_t dimension;
} certify_kernel;

static inline const char *certify_row(const certify_column *column, size_t row) {
    return column->data + (ptrdiff_t)row * column->row_stride;
}

/* Whether each point is packed, with something else between one and the next, as in a slice of a table. */
static inline int certify_is_slice(const certify_column *column, size_t size) {
    return (size == 1 || column->axis_stride == (ptrdiff_t)sizeof(double)) && column->row_stride != 0 &&
           column->row_stride != (ptrdiff_t)(size * sizeof(double));
}

/* `count` rows from `start`, packed as a batch function takes them: in place, or else copied to `block`. */
CERTIFY_INLINE const double *certify_gather_sized(
    const certify_column *column, size_t size, size_t start, size_t count, double *block) {
    const ptrdiff_t row_stride = column->row_stride, axis_stride = column->axis_stride;
    const char *row = certify_row(column, start);
    const int axes_packed = size == 1 || axis_stride == (ptrdiff_t)sizeof(double);
    if (axes_packed && row_stride == (ptrdiff_t)(size * sizeof(double)) && (uintptr_t)row % sizeof(double) == 0)
        return (const double *)(const void *)row;
    if (row_stride == 0 && start > 0) return block; /* the first block left the same point in every row */
    if (axes_packed) {
        for (size_t i = 0; i < count; i++, row += row_stride) memcpy(block + i * size, row, size * sizeof(double));
        return block;
    }
    for (size_t i = 0; i < count; i++, row += row_stride)
        for (size_t axis = 0; axis < size; axis++)
            memcpy(block + i * size + axis, row + (ptrdiff_t)axis * axis_stride, sizeof(double));
    return block;
}

/* Out of line, so that the catalogue compiles it once. */
CERTIFY_OUTLINE const double *certify_gather(
    const certify_column *column, size_t size, size_t start, size_t count, double *block) {
    switch (size) {
    case 1: return certify_gather_sized(column, 1, start, count, block);
    case 2: return certify_gather_sized(column, 2, start, count, block);
    case 3: return certify_gather_sized(column, 3, start, count, block);
    case 4: return certify_gather_sized(column, 4, start, count, block);
    default: return certify_gather_sized(column, size, start, count, block);
    }
}

/* A value is never NaN, so the first coordinate of a row tells whether it has one. */
static inline int certify_lacks_value(const double *out, size_t rows, size_t size) {
    int lacks = 0;
    for (size_t i = 0; i < rows; i++) lacks |= out[i * size] != out[i * size];
    return lacks;
}

#endif
