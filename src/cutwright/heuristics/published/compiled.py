"""How the published methods' kernels are compiled."""

from cutwright.jit import Function, _compile


def kernel(function: Function) -> Function:
    """A `cutwright.jit.kernel` without reference counting, so it cannot allocate or return arrays.

    Numba otherwise counts every array of a named tuple at every step that is handed the tuple,
    which costs more than the steps do.
    """
    return _compile(function, _nrt=False)
