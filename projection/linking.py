"""Compiling formulas only as far as the engine's loop needs them.

numba optimises each function that it meets together with all that it calls, and makes machine code
of it. A formula is only ever linked into the loop, where both are done again. Leaving them out for
formulas halves the wait, and the loop's code is the same. numba has no public way to ask for that.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_ENVIRONMENT = "_ZN08NumbaEnv"  # how the names of a function's Python objects begin


class _LibraryToLink(JITCodeLibrary):
    _final_module: Any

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


class FormulaCompiler(Compiler):
    """numba's usual steps, into a library that can be linked but not run."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.state.library = _LibraryToLink(self.state.targetctx.codegen(), "formula")
