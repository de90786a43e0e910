"""Compiling formulas only as far as the engine's loop needs them.

numba optimises each function that it meets together with all that it calls, and makes machine code
of it. A formula is only ever linked into the loop, where both are done again. Leaving them out for
formulas halves the wait, and the loop's code is the same. numba has no public way to ask for that.
"""

from typing import Any

import llvmlite.binding as llvm
from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_ENVIRONMENT = "_ZN08NumbaEnv"  # how the names of a function's Python objects begin
_MANGLED = "_ZN"  # and those of Python's functions


class _LibraryToLink(JITCodeLibrary):
    _final_module: Any
    is_called = False  # and not copied into each of its callers

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if self.is_called and function.blocks and function.name.startswith(_MANGLED):
                function.attributes.add("noinline")
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        """Load only the variables that numba fills in afterwards, and none of the code."""
        whole = self._final_module
        variables = [one for one in whole.global_variables if one.name.startswith(_ENVIRONMENT)]
        self._final_module = llvm.parse_assembly("\n".join(map(str, variables)))
        self._final_module.triple, self._final_module.data_layout = whole.triple, whole.data_layout
        super()._finalize_final_module()
        self._loaded, self._final_module = self._final_module, whole


def _is_of_floats(argument: Any) -> bool:
    number = argument.dtype if isinstance(argument, types.UniTuple) else argument
    return isinstance(number, types.Float)


class _LibraryOfTheLoop(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Nothing else calls the formulas. Knowing that, LLVM finds which of them cannot raise."""
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr and function.name.startswith(_MANGLED):
                function.linkage = "internal"
        super()._optimize_final_module()


class LoopCompiler(Compiler):
    """numba's usual steps, for the function that Python calls."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.state.library = _LibraryOfTheLoop(self.state.targetctx.codegen(), "run")
        self.state.library.enable_object_caching()


class FormulaCompiler(Compiler):
    """numba's usual steps, into a library that can be linked but not run."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.state.library = _LibraryToLink(self.state.targetctx.codegen(), "formula")
        # A loop takes several scenarios at once only if there is no call left in it.
        self.state.flags.forceinline = all(map(_is_of_floats, self.state.args))
        # Whatever works on a whole row is worth its call, and each copy would be optimised anew.
        self.state.library.is_called = any(isinstance(one, types.Array) for one in self.state.args)
