"""`@kernel_factory`: a function that makes a kernel, once the sizes of the data are known."""

import functools
import inspect
from collections.abc import Callable
from types import FunctionType
from typing import Any, overload

from hls.lang.kernel import Kernel
from hls.support.errors import HlsError, Location


class KernelFactory:
    def __init__(self, function: Callable[..., Kernel], learns_on_chip: bool) -> None:
        if not isinstance(function, FunctionType):
            raise HlsError("@kernel_factory goes on a function that returns a kernel")
        self.function, self.learns_on_chip, self.name = function, learns_on_chip, function.__name__
        self.location = Location(function.__code__.co_filename, function.__code__.co_firstlineno)
        self.parameters = inspect.signature(function).parameters
        for name, parameter in self.parameters.items():
            if parameter.kind not in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
                raise HlsError(f"argument '{name}' must be one that is given by name", self.location)
        functools.update_wrapper(self, function)

    def __call__(self, /, *args: Any, **kwargs: Any) -> Kernel:
        made = self.function(*args, **kwargs)
        if not isinstance(made, Kernel):
            message = f"'{self.name}' must return a kernel, and not {type(made).__name__}"
            raise HlsError(message, self.location, "Define a function with @kernel in it, and return that.")
        return made


@overload
def kernel_factory(function: Callable[..., Kernel], *, learns_on_chip: bool = False) -> KernelFactory: ...
@overload
def kernel_factory(*, learns_on_chip: bool = False) -> Callable[[Callable[..., Kernel]], KernelFactory]: ...
def kernel_factory(function: Callable[..., Kernel] | None = None, *, learns_on_chip: bool = False) -> Any:
    """The data gives the arguments `classes`, `features` and `rows`. The others are the stage's parameters.

    With `learns_on_chip`, the kernel is fed the training rows too, marked by the field `tag`.
    """
    if function is None:
        return lambda function: KernelFactory(function, learns_on_chip)
    return KernelFactory(function, learns_on_chip)
