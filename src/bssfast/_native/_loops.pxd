# What the ufuncs' inner loops share.

cimport numpy as cnp

cdef extern from "<fenv.h>" nogil:
    """
    #define SIGNALLED (FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW | FE_UNDERFLOW)
    """
    enum: SIGNALLED
    int fetestexcept(int)
    int feclearexcept(int)

cdef extern from "numpy/ufuncobject.h":
    object PyUFunc_FromFuncAndDataAndSignature(
        void *loops, void **data, const char *types, int loop_count, int inputs, int outputs,
        int identity, const char *name, const char *doc, int unused, const char *signature)

ctypedef void (*inner_loop)(char **, const cnp.npy_intp *, const cnp.npy_intp *, void *) noexcept nogil

# NumPy keeps pointers into this, so it must live as long as its ufunc.
cdef struct definition:
    inner_loop loop
    void *data
    char types[12]


cdef inline object new_ufunc(definition *kept, inner_loop loop, const char *name, int inputs,
                             int outputs, const char *signature):
    """Return a ufunc of doubles. `signature` is NULL unless it has core dimensions."""
    kept.loop = loop
    for k in range(inputs + outputs):
        if not kept.types[k]:
            kept.types[k] = cnp.NPY_DOUBLE
    return PyUFunc_FromFuncAndDataAndSignature(
        &kept.loop, &kept.data, kept.types, 1, inputs, outputs, cnp.PyUFunc_None, name, NULL, 0, signature)


cdef inline void forget_flags() noexcept nogil:
    """Infinities and NaN are results here, of which NumPy must not warn."""
    if fetestexcept(SIGNALLED):
        feclearexcept(SIGNALLED)
