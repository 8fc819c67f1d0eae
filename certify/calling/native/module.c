/* certify.calling._native: the compiled catalogue, and the short paths of a call.
 *
 * They take only what is plainly a double. Everything else, errors included, goes to the Python
 * method `_call`. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <time.h>

#include "kernel.h"

#define MAX_COORDINATES 256 /* as in graph/limits.py */
#define MAX_ARRAY_ARGUMENTS 16
#define TIMED_ROWS 4096
#define SECONDS_FOR_ONE_THREAD 0.0008 /* twice SECONDS_PER_THREAD of threads.py */
#define LARGEST_EXACT_INTEGER (1LL << 53)

/* Without the GIL, threads meet in a Caller and in a caller's lists. With it, these cost nothing. */
#ifdef Py_GIL_DISABLED
#include <stdatomic.h>
#define SHARED(type) _Atomic(type)
#define TRY_TO_TAKE(flag) (!atomic_exchange_explicit(&(flag), 1, memory_order_acquire))
#define GIVE_BACK(flag) atomic_store_explicit(&(flag), 0, memory_order_release)
#define LOCK(object) Py_BEGIN_CRITICAL_SECTION(object)
#define UNLOCK() Py_END_CRITICAL_SECTION()
#else
#define SHARED(type) type
#define TRY_TO_TAKE(flag) 1
#define GIVE_BACK(flag) (void)0
#define LOCK(object) {
#define UNLOCK() }
#endif

typedef struct {
    const char *name, *formula_digest, *header_digest;
    const certify_kernel *kernel;
} shipped_predicate;

#include "shipped.h" /* written by setup.py: `shipped`, which ends with a null name */

/* Where an argument goes among the arguments, and among the coordinates. A scalar has dimension 0. */
typedef struct {
    int position, offset, dimension;
} slot;

typedef struct {
    PyObject_HEAD
    vectorcallfunc vectorcall;
    SHARED(const certify_kernel *) kernel; /* set last, and once: what follows is ready when it is */
    SHARED(int) state_is_taken;
    /* Bytes objects: a slot for each argument of the predicate, those of a call first; and, where arguments
     * are bound, the coordinates so far and the staged state. Either of the last two may be empty. */
    PyObject *slots, *known, *state;
    Py_ssize_t count; /* of the arguments of a call */
} Caller;

static PyObject *call_method_name, *sign_objects[3];

static inline int read_number(PyObject *value, double *x) {
    if (PyFloat_CheckExact(value) || (!PyLong_CheckExact(value) && PyFloat_Check(value))) {
        *x = PyFloat_AS_DOUBLE(value);
        return 1;
    }
    if (!PyLong_CheckExact(value)) return 0;
    int overflow;
    long long whole = PyLong_AsLongLongAndOverflow(value, &overflow);
    *x = (double)whole;
    return !overflow && -LARGEST_EXACT_INTEGER <= whole && whole <= LARGEST_EXACT_INTEGER;
}

static inline int read_items(PyObject *value, int dimension, double *x) {
    if (PySequence_Fast_GET_SIZE(value) != dimension) return 0;
    PyObject **items = PySequence_Fast_ITEMS(value);
    for (int axis = 0; axis < dimension; axis++)
        if (!read_number(items[axis], x + axis)) return 0;
    return 1;
}

static inline int read_point(PyObject *value, int dimension, double *x) {
    if (dimension == 0) return read_number(value, x);
    if (PyTuple_Check(value)) return read_items(value, dimension, x);
    if (!PyList_Check(value)) return 0;
    int is_read;
    LOCK(value);
    is_read = read_items(value, dimension, x);
    UNLOCK();
    return is_read;
}

/* The arrays of a call, which stay in place while their buffers are held. */
typedef struct {
    Py_buffer views[MAX_ARRAY_ARGUMENTS];
    certify_column columns[MAX_ARRAY_ARGUMENTS];
    char has_rows[MAX_ARRAY_ARGUMENTS];
    int held;
    Py_ssize_t rows;
} arrays;

/* Copies a single point to `x`, or adds rows of points to `found`. It takes no subclass of ndarray, which may
 * give its data another meaning, as a mask does. */
static int read_array(PyObject *value, const slot *place, double *x, arrays *found) {
    Py_buffer *view = &found->views[found->held];
    if (found->held == MAX_ARRAY_ARGUMENTS || strcmp(Py_TYPE(value)->tp_name, "numpy.ndarray") != 0) return 0;
    if (PyObject_GetBuffer(value, view, PyBUF_RECORDS_RO) != 0) {
        PyErr_Clear();
        return 0;
    }
    const int dimension = place->dimension, row_axes = view->ndim - (dimension > 0);
    const int fits = strcmp(view->format, "d") == 0 && row_axes >= 0 && (!dimension || view->shape[row_axes] == dimension);
    if (fits && row_axes == 1 && place->position < MAX_ARRAY_ARGUMENTS) {
        const Py_ssize_t rows = view->shape[0];
        if (!found->held++) {
            memset(found->has_rows, 0, sizeof found->has_rows);
            found->rows = 1;
        }
        found->has_rows[place->position] = 1;
        found->columns[place->position] =
            (certify_column){view->buf, rows == 1 ? 0 : view->strides[0], dimension ? view->strides[1] : 0};
        if (found->rows == 1) found->rows = rows;
        return rows == 1 || rows == found->rows;
    }
    const int is_point = fits && row_axes == 0 && dimension;
    for (int axis = 0; is_point && axis < dimension; axis++)
        memcpy(x + axis, (const char *)view->buf + axis * view->strides[0], sizeof(double));
    PyBuffer_Release(view);
    return is_point;
}

static double seconds_now(void) {
    struct timespec now;
    timespec_get(&now, TIME_UTC);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Fails if a row has no sign, or if the first rows show that the rest are worth several threads. */
static int fill_signs(const certify_kernel *kernel, arrays *found, size_t arguments, int8_t *signs) {
    const size_t rows = (size_t)found->rows;
    if (rows <= 2 * TIMED_ROWS) return !kernel->rows(rows, found->columns, signs);
    const double started = seconds_now();
    if (kernel->rows(TIMED_ROWS, found->columns, signs)) return 0;
    if ((seconds_now() - started) * (double)rows > SECONDS_FOR_ONE_THREAD * TIMED_ROWS) return 0;
    for (size_t i = 0; i < arguments; i++) found->columns[i].data += TIMED_ROWS * found->columns[i].row_stride;
    return !kernel->rows(rows - TIMED_ROWS, found->columns, signs + TIMED_ROWS);
}

static PyObject *new_signs(Py_ssize_t rows) {
    static SHARED(PyObject *) empty; /* never released, so threads may race to set it */
    if (!empty) {
        PyObject *numpy = PyImport_ImportModule("numpy");
        PyObject *found = numpy ? PyObject_GetAttrString(numpy, "empty") : NULL;
        Py_XDECREF(numpy);
        if (!found) return NULL;
        empty = found;
    }
    return PyObject_CallFunction(empty, "ns", rows, "b");
}

static PyObject *signs_of_arrays(Caller *self, arrays *found, const double *x) {
    const slot *slots = (const slot *)PyBytes_AS_STRING(self->slots);
    const size_t arguments = (size_t)PyBytes_GET_SIZE(self->slots) / sizeof(slot);
    if (self->kernel->construct || arguments > MAX_ARRAY_ARGUMENTS || found->rows == 0) return NULL;
    for (const slot *each = slots; each < slots + arguments; each++)
        if (!found->has_rows[each->position])
            found->columns[each->position] = (certify_column){(const char *)(x + each->offset), 0, sizeof(double)};
    Py_buffer out;
    int filled = 0;
    PyObject *signs = new_signs(found->rows);
    if (signs && PyObject_GetBuffer(signs, &out, PyBUF_WRITABLE) == 0) {
        Py_BEGIN_ALLOW_THREADS
        filled = fill_signs(self->kernel, found, arguments, out.buf);
        Py_END_ALLOW_THREADS
        PyBuffer_Release(&out);
    }
    if (!filled) Py_CLEAR(signs);
    return signs;
}

static PyObject *value_of_points(const certify_kernel *kernel, const double *x) {
    double out[MAX_COORDINATES];
    if (kernel->construct(x, out)) return NULL;
    if (!kernel->dimension) return PyFloat_FromDouble(out[0]);
    PyObject *point = PyTuple_New((Py_ssize_t)kernel->dimension);
    for (size_t axis = 0; point && axis < kernel->dimension; axis++) {
        PyObject *coordinate = PyFloat_FromDouble(out[axis]);
        if (coordinate) PyTuple_SET_ITEM(point, axis, coordinate);
        else Py_CLEAR(point);
    }
    return point;
}

static inline PyObject *answer_for_points(Caller *self, const double *x) {
    const certify_kernel *kernel = self->kernel;
    if (kernel->construct) return value_of_points(kernel, x);
    int sign;
    /* `apply` keeps work in the state, which is this object's own copy. A thread that finds it taken does without. */
    if (PyBytes_GET_SIZE(self->state) && TRY_TO_TAKE(self->state_is_taken)) {
        sign = kernel->apply(PyBytes_AS_STRING(self->state), x);
        GIVE_BACK(self->state_is_taken);
    } else {
        sign = kernel->sign(x);
    }
    return sign <= 1 ? Py_NewRef(sign_objects[sign + 1]) : NULL;
}

/* Null, with no exception set, when Python has to take the call. */
static inline PyObject *short_call(Caller *self, PyObject *const *values) {
    double x[MAX_COORDINATES];
    arrays found;
    found.held = 0;
    if (PyBytes_GET_SIZE(self->known)) memcpy(x, PyBytes_AS_STRING(self->known), PyBytes_GET_SIZE(self->known));
    const slot *place = (const slot *)PyBytes_AS_STRING(self->slots), *end = place + self->count;
    for (; place < end; place++, values++)
        if (!read_point(*values, place->dimension, x + place->offset) &&
            !read_array(*values, place, x + place->offset, &found))
            break;
    PyObject *result = place < end ? NULL : found.held ? signs_of_arrays(self, &found, x) : answer_for_points(self, x);
    while (found.held) PyBuffer_Release(&found.views[--found.held]);
    return result;
}

static PyObject *caller_call(PyObject *object, PyObject *const *values, size_t flagged_count, PyObject *names) {
    Caller *self = (Caller *)object;
    PyObject *result = NULL;
    if (self->kernel && !names && PyVectorcall_NARGS(flagged_count) == self->count) result = short_call(self, values);
    if (result || PyErr_Occurred()) return result;
    PyObject *method = PyObject_GetAttr(object, call_method_name);
    if (!method) return NULL;
    result = PyObject_Vectorcall(method, values, flagged_count, names);
    Py_DECREF(method);
    return result;
}

static PyObject *caller_new(PyTypeObject *type, PyObject *Py_UNUSED(values), PyObject *Py_UNUSED(named)) {
#if PY_VERSION_HEX < 0x030C0000 /* a class statement inherits the slot but not the flag */
    if (type->tp_call == PyVectorcall_Call) type->tp_flags |= Py_TPFLAGS_HAVE_VECTORCALL;
#endif
    Caller *self = (Caller *)type->tp_alloc(type, 0);
    if (self) self->vectorcall = caller_call;
    return (PyObject *)self;
}

static void caller_dealloc(PyObject *object) {
    Caller *self = (Caller *)object;
    Py_XDECREF(self->slots);
    Py_XDECREF(self->known);
    Py_XDECREF(self->state);
    Py_TYPE(object)->tp_free(object);
}

static PyObject *caller_accelerate(PyObject *object, PyObject *values) {
    Caller *self = (Caller *)object;
    unsigned long long address;
    PyObject *slots, *known, *state;
    Py_ssize_t count;
    if (!PyArg_ParseTuple(values, "KnSSS", &address, &count, &slots, &known, &state)) return NULL;
    PyObject *copy = PyBytes_FromStringAndSize(PyBytes_AS_STRING(state), PyBytes_GET_SIZE(state));
    if (!copy) return NULL;
    LOCK(object);
    if (!self->kernel) {
        self->state = Py_NewRef(copy);
        self->count = count;
        self->slots = Py_NewRef(slots);
        self->known = Py_NewRef(known);
        self->kernel = (const certify_kernel *)(uintptr_t)address;
    }
    UNLOCK();
    Py_DECREF(copy);
    Py_RETURN_NONE;
}

static PyMethodDef caller_methods[] = {
    {"_accelerate", caller_accelerate, METH_VARARGS, "Sends calls on plain doubles straight to a kernel."},
    {NULL, NULL, 0, NULL},
};

static PyTypeObject caller_type = {
    PyVarObject_HEAD_INIT(NULL, 0)
    .tp_name = "certify.calling._native.Caller",
    .tp_basicsize = sizeof(Caller),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE | Py_TPFLAGS_HAVE_VECTORCALL,
    .tp_vectorcall_offset = offsetof(Caller, vectorcall),
    .tp_call = PyVectorcall_Call,
    .tp_new = caller_new,
    .tp_dealloc = caller_dealloc,
    .tp_methods = caller_methods,
};

static PyObject *shipped_kernels(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(nothing)) {
    PyObject *table = PyDict_New();
    for (const shipped_predicate *each = shipped; table && each->name; each++) {
        unsigned long long address = (uintptr_t)each->kernel;
        PyObject *entry = Py_BuildValue("ssK", each->formula_digest, each->header_digest, address);
        if (!entry || PyDict_SetItemString(table, each->name, entry) != 0) Py_CLEAR(table);
        Py_XDECREF(entry);
    }
    return table;
}

static PyObject *address_of(PyObject *Py_UNUSED(module), PyObject *array) {
    Py_buffer view;
    if (PyObject_GetBuffer(array, &view, PyBUF_STRIDED_RO) != 0) return NULL;
    PyObject *address = PyLong_FromVoidPtr(view.buf);
    PyBuffer_Release(&view);
    return address;
}

static PyMethodDef module_methods[] = {
    {"address_of", address_of, METH_O, "As array.ctypes.data, which costs more than a thousand signs."},
    {"shipped_kernels", shipped_kernels, METH_NOARGS, "Name -> formula digest, header digest, address."},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef module_definition = {
    PyModuleDef_HEAD_INIT, .m_name = "certify.calling._native", .m_size = -1, .m_methods = module_methods,
};

PyMODINIT_FUNC PyInit__native(void) {
    if (!(call_method_name = PyUnicode_InternFromString("_call"))) return NULL;
    for (int sign = -1; sign <= 1; sign++)
        if (!(sign_objects[sign + 1] = PyLong_FromLong(sign))) return NULL;
    PyObject *module = PyModule_Create(&module_definition);
    if (module && PyModule_AddType(module, &caller_type) != 0) Py_CLEAR(module);
    if (module && PyModule_AddIntConstant(module, "TAKES_CONSTRUCTIONS", 1) != 0) Py_CLEAR(module);
#ifdef Py_GIL_DISABLED
    if (module && PyUnstable_Module_SetGIL(module, Py_MOD_GIL_NOT_USED) != 0) Py_CLEAR(module);
#endif
    return module;
}
