"""Quicker compiling, by way of Numba's internals.

Left to itself, Numba makes machine code of every function that a kernel calls, together with all that this
calls in turn, and again for each kind of caller; and it takes tuples of arrays apart at every call. Here
a function is translated once, and only the kernel that it ends up in is optimised and made machine code.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from numba import types
from numba.core import codegen, compiler, registry
from numba.core.datamodel import models
from numba.core.typing import templates
from numba.extending import lower_builtin, register_model, typeof_impl


class _Unfinished(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def link_into_callers(function: Callable[..., Any], options: dict[str, Any]) -> None:
    """Let kernels call the function, with positional arguments."""
    target = registry.cpu_target

    @cache
    def translated(arguments: tuple[Any, ...]) -> Any:
        flags = target.options.parse_as_flags(compiler.Flags(), {**options, "nopython": True})
        flags.no_compile = flags.no_cpython_wrapper = True
        library = _Unfinished(target.target_context.codegen(), function.__qualname__)
        contexts = target.typing_context, target.target_context
        return compiler.compile_extra(*contexts, function, arguments, None, flags, {}, library)

    class Typing(templates.AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            return None if keywords else translated(tuple(map(_widened, arguments))).signature

    templates.infer_global(function, types.Function(Typing))

    @lower_builtin(function, types.VarArg(types.Any))  # type: ignore[untyped-decorator]
    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        callee = translated(signature.args)
        context.add_linking_libs([callee.library])
        return context.call_internal(builder, callee.fndesc, signature, values)


def _widened(kind: Any) -> Any:
    """So that one translation serves a constant, an `Index` and any other integer."""
    kind = types.unliteral(kind)
    return types.int64 if isinstance(kind, types.Integer) and kind.bitwidth < 64 else kind


class _Whole(types.NamedTuple):  # type: ignore[misc]
    pass


@register_model(_Whole)
class _WholeModel(models.TupleModel):  # type: ignore[misc]
    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, builder: Any, value: Any) -> Any:
        return value

    from_argument = as_argument


def pass_whole(kind: type) -> None:
    """A named tuple of this class goes from function to function as one value."""
    typeof_impl.register(kind, lambda value, c: _Whole([typeof_impl(field, c) for field in value], kind))
