"""How the kernel is compiled and where the result is kept."""

import hashlib
import operator
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    models,
    register_model,
)

# Counting references to arrays would cost more than the work itself.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def compiled[F: Callable[..., Any]](function: F) -> F:
    """Let the entry point call this function. It is compiled with it, and cached inside it."""
    dispatcher = numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)
    resolve = dispatcher.get_call_template

    def resolve_widened(arguments: Any, keywords: Any) -> Any:
        # Numba would compile the function again for each constant and each width of integer.
        plain = [types.unliteral(argument) for argument in arguments]
        return resolve([types.int64 if kind == types.int32 else kind for kind in plain], keywords)

    dispatcher.get_call_template = resolve_widened
    return dispatcher


def entry_point(function: Callable[..., Any]) -> Any:
    outside, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
    try:
        return numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = outside


def cache_folder() -> Path:
    """Numba notices changes to the entry point's file only, so the name covers all the sources."""
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    version = hashlib.sha256(sources + numba.__version__.encode()).hexdigest()[:16]
    cache = os.environ.get("SINGGAH_CACHE") or platformdirs.user_cache_dir("singgah")
    return Path(os.environ.get("NUMBA_CACHE_DIR") or Path(cache, "compiled"), version)


class _Reference(types.Type):
    """A pointer to a named tuple. Numba would copy its hundreds of words into every call."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__("Reference")

    key = property(operator.attrgetter("target"))


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        pointer = manager.lookup(reference.target).get_value_type().as_pointer()
        super().__init__(manager, reference, pointer)


@infer_getattr
class _ReferenceFields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return reference.target[reference.target.fields.index(name)]


@lower_getattr_generic(_Reference)
def _load_field(context: Any, builder: Any, reference: _Reference, value: Any, name: str) -> Any:
    field = cgutils.gep_inbounds(builder, value, 0, reference.target.fields.index(name))
    return builder.load(field)


@intrinsic
def by_reference(typing_context: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return _Reference(target)(target), generate
