/* certify.calling._native: the compiled catalogue, and the short path for a call on single points.
 *
 * The short path takes only what is plainly a double. Everything else, errors included, goes to the Python
 * method `_call`. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "kernel.h"

#define MAX_COORDINATES 256 /* as in graph/limits.py */
#define LARGEST_EXACT_INTEGER (1LL << 53)

typedef struct {
    const char *name, *formula_digest, *header_digest;
    const certify_kernel *kernel;
} shipped_predicate;

#include "shipped.h" /* written by setup.py: `shipped`, which ends with a null name */

/* Where an argument goes among the coordinates. A scalar has dimension 0. */
typedef struct {
    int offset, dimension;
} slot;

typedef struct {
    PyObject_HEAD
    vectorcallfunc vectorcall;
    const certify_kernel *kernel;
    /* Bytes objects: a slot for each argument of a call; and, where arguments are bound, the coordinates so
     * far and the staged state. Either of the last two may be empty. */
    PyObject *slots, *known, *state;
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

/* Not a subclass of ndarray, which may give its data another meaning, as a mask does. */
static int read_array(PyObject *value, int dimension, double *x) {
    Py_buffer view;
    if (strcmp(Py_TYPE(value)->tp_name, "numpy.ndarray") != 0) return 0;
    if (PyObject_GetBuffer(value, &view, PyBUF_RECORDS_RO) != 0) {
        PyErr_Clear();
        return 0;
    }
    int is_point = view.ndim == 1 && view.shape[0] == dimension && strcmp(view.format, "d") == 0;
    for (int axis = 0; is_point && axis < dimension; axis++)
        memcpy(x + axis, (const char *)view.buf + axis * view.strides[0], sizeof(double));
    PyBuffer_Release(&view);
    return is_point;
}

static inline int read_argument(PyObject *value, int dimension, double *x) {
    if (dimension == 0) return read_number(value, x);
    if (!PyTuple_Check(value) && !PyList_Check(value)) return read_array(value, dimension, x);
    if (PySequence_Fast_GET_SIZE(value) != dimension) return 0;
    PyObject **items = PySequence_Fast_ITEMS(value);
    for (int axis = 0; axis < dimension; axis++)
        if (!read_number(items[axis], x + axis)) return 0;
    return 1;
}

/* Null, with no exception set, when Python has to take the call. */
static inline PyObject *quick_sign(Caller *self, PyObject *const *values, Py_ssize_t count) {
    double x[MAX_COORDINATES];
    if (!self->kernel || (size_t)PyBytes_GET_SIZE(self->slots) != count * sizeof(slot)) return NULL;
    if (PyBytes_GET_SIZE(self->known)) memcpy(x, PyBytes_AS_STRING(self->known), PyBytes_GET_SIZE(self->known));
    const slot *slots = (const slot *)PyBytes_AS_STRING(self->slots);
    for (Py_ssize_t i = 0; i < count; i++)
        if (!read_argument(values[i], slots[i].dimension, x + slots[i].offset)) return NULL;
    /* The state is this object's own copy, and the GIL is held, so `apply` may keep work in it. */
    int sign = PyBytes_GET_SIZE(self->state) ? self->kernel->apply(PyBytes_AS_STRING(self->state), x)
                                             : self->kernel->sign(x);
    return sign <= 1 ? Py_NewRef(sign_objects[sign + 1]) : NULL;
}

static PyObject *caller_call(PyObject *self, PyObject *const *values, size_t flagged_count, PyObject *names) {
    PyObject *result = names ? NULL : quick_sign((Caller *)self, values, PyVectorcall_NARGS(flagged_count));
    if (result) return result;
    PyObject *method = PyObject_GetAttr(self, call_method_name);
    if (!method) return NULL;
    result = PyObject_Vectorcall(method, values, flagged_count, names);
    Py_DECREF(method);
    return result;
}

static PyObject *caller_new(PyTypeObject *type, PyObject *Py_UNUSED(values), PyObject *Py_UNUSED(named)) {
    /* Before Python 3.12 a class statement inherits the slot but not the flag. */
    if (type->tp_call == PyVectorcall_Call) type->tp_flags |= Py_TPFLAGS_HAVE_VECTORCALL;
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
    if (!PyArg_ParseTuple(values, "KSSS", &address, &slots, &known, &state)) return NULL;
    if (self->kernel) Py_RETURN_NONE;
    self->state = PyBytes_FromStringAndSize(PyBytes_AS_STRING(state), PyBytes_GET_SIZE(state));
    if (!self->state) return NULL;
    self->slots = Py_NewRef(slots);
    self->known = Py_NewRef(known);
    self->kernel = (const certify_kernel *)(uintptr_t)address;
    Py_RETURN_NONE;
}

static PyMethodDef caller_methods[] = {
    {"_accelerate", caller_accelerate, METH_VARARGS, "Sends calls on single points straight to a kernel."},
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

static PyMethodDef module_methods[] = {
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
    return module;
}
