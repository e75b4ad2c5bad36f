"""A functools.wraps wrapper round a kernel is called, and not the kernel inside it."""

import functools

from hls import Int, kernel


@kernel
def same(p: Int[4]):
    return p


@functools.wraps(same)
def negated(p):
    return -same(p)


@kernel
def wrapped_kernel(a: Int[4]):
    return negated(a)
