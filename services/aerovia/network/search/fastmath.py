"""The shared ways to compile a kernel, with leave to reorder sums so that they use vector instructions."""

from aerovia.solving.backends import numba

# Infinities keep their meaning.
_FLAGS = {"reassoc", "contract", "nsz"}

allocating = numba.kernel.using(fastmath=_FLAGS, error_model="numpy", no_cfunc_wrapper=True)
entry = numba.entry.using(fastmath=_FLAGS)
inner = numba.inner.using(fastmath=_FLAGS)
