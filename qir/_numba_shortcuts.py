"""Shortcuts through Numba's compiler, which make kernels quicker to compile and short loops quicker to run.

They override methods that Numba does not document, so try `qir warm-up` with the oldest and the newest Numba after a
change here, and after a release of Numba.
"""

from __future__ import annotations

from collections import Counter
from functools import cached_property
from typing import Any

from llvmlite.ir import MDValue
from numba import types
from numba.core import cgutils, ir
from numba.core.analysis import compute_cfg_from_blocks
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering

# A module that sets `TIGHT_LOOPS = True` promises that its loops run a few times each, and index nothing from the end.
# They are spared the test for a negative index, and the unrolled and vectorised copies that pay only on long loops.
_TIGHT = "TIGHT_LOOPS"
_NUMBERS = (types.Integer, types.Float, types.Boolean)


class _Lower(Lower):
    """Writes less code for LLVM to clean up: most of it is for array elements and for large tuples of arrays."""

    def lower_getitem(self, resty: Any, expr: Any, value: Any, index: Any, signature: Any) -> Any:
        if (element := self._element(value.name, index.name)) is None:
            return super().lower_getitem(resty, expr, value, index, signature)
        kind = self.typeof(value.name).dtype
        return self.context.cast(self.builder, self.context.unpack_value(self.builder, kind, element), kind, resty)

    def lower_setitem(self, target_var: Any, index_var: Any, value_var: Any, signature: Any) -> Any:
        given = self.typeof(value_var.name)
        if not isinstance(given, _NUMBERS) or (element := self._element(target_var.name, index_var.name)) is None:
            return super().lower_setitem(target_var, index_var, value_var, signature)
        kind = self.typeof(target_var.name).dtype
        value = self.context.cast(self.builder, self.loadvar(value_var.name), given, kind)
        return self.context.pack_value(self.builder, kind, value, element)

    def _element(self, array_name: str, index_name: str) -> Any:
        """Return a pointer to one number of a contiguous array, or None for any other kind of indexing."""
        kind, index_kind, builder = self.typeof(array_name), self.typeof(index_name), self.builder
        is_tuple = isinstance(index_kind, types.BaseTuple)
        kinds = list(index_kind) if is_tuple else [index_kind]
        is_plain = isinstance(kind, types.Array) and kind.layout == "C" and isinstance(kind.dtype, _NUMBERS)
        if not is_plain or len(kinds) != kind.ndim or not all(isinstance(each, types.Integer) for each in kinds):
            return None
        model, array, given = self.context.data_model_manager[kind], self.loadvar(array_name), self.loadvar(index_name)
        offset = None
        for axis, each in enumerate(kinds):
            index = self.context.cast(
                builder, builder.extract_value(given, axis) if is_tuple else given, each, types.intp
            )
            size = builder.extract_value(array, [model.get_field_position("shape"), axis])
            if each.signed and not self._is_tight:
                index = builder.select(builder.icmp_signed("<", index, index.type(0)), builder.add(index, size), index)
            if self.context.enable_boundscheck:
                cgutils.do_boundscheck(self.context, builder, index, size, axis)
            offset = index if offset is None else builder.add(builder.mul(offset, size), index)
        return builder.gep(builder.extract_value(array, model.get_field_position("data")), [offset], inbounds=True)

    @cached_property
    def _is_tight(self) -> bool:
        return bool(self.func_ir.func_id.func.__globals__.get(_TIGHT))

    def lower_function_body(self) -> Any:
        entry = super().lower_function_body()
        graph = compute_cfg_from_blocks(self.blocks)
        for loop in graph.loops().values() if self._is_tight else ():
            hint = _short_loop(self.module)
            for label, _ in graph.predecessors(loop.header):
                if label in loop.body:
                    self._jumps[label].set_metadata("llvm.loop", hint)
        return entry

    def post_block(self, block: Any) -> None:
        self._jumps[next(label for label, each in self.blocks.items() if each is block)] = self.builder.block.terminator
        super().post_block(block)

    @cached_property
    def _jumps(self) -> dict[int, Any]:
        """The instruction that ends each of Numba's blocks."""
        return {}

    @cached_property
    def _held(self) -> dict[str, Any]:
        """Arrays and tuples that are named once, at the start, need no slot on the stack."""
        assignments = Counter(
            each.target.name for block in self.blocks.values() for each in block.find_insts(ir.Assign)
        )
        first = (each.target.name for each in self.blocks[self.firstblk].find_insts(ir.Assign))
        large = (types.Array, types.BaseTuple)
        return {name: None for name in first if assignments[name] == 1 and isinstance(self.typeof(name), large)}

    def storevar(self, value: Any, name: str, *rest: Any, **named: Any) -> None:
        if name in self._held:
            self._held[name] = value
        else:
            super().storevar(value, name, *rest, **named)

    def loadvar(self, name: str) -> Any:
        return self._held[name] if name in self._held else super().loadvar(name)

    def delvar(self, name: str) -> None:
        if name not in self._held:
            super().delvar(name)


def _short_loop(module: Any) -> Any:
    hints = [["llvm.loop.unroll.runtime.disable"], ["llvm.loop.isvectorized", cgutils.int32_t(1)]]
    node = MDValue(module, [module.add_metadata(hint) for hint in hints], name=f"{len(module.metadata)}")
    node.operands = (node, *node.operands)  # LLVM knows a loop by a node that begins with itself.
    return node


class _HelperLibrary(JITCodeLibrary):
    """A helper is only ever inlined, so it is optimised as part of its kernel and gets no machine code of its own."""

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        for shared in self._shared_module.functions:
            if not shared.is_declaration and shared.linkage.name == "external":
                shared.linkage = "linkonce_odr"
                self._final_module.get_function(shared.name).linkage = "available_externally"


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(NativeLowering):
    _name = "qir_lowering"
    lowering_class = _Lower

    def run_pass(self, state: Any) -> bool:
        if state.library is None and state.flags.no_cpython_wrapper:
            state.library = _HelperLibrary(state.targetctx.codegen(), state.func_id.func_qualname)
            state.library.enable_object_caching()
        return bool(super().run_pass(state))


class Compiler(CompilerBase):
    def define_pipelines(self) -> list[Any]:
        manager = DefaultPassBuilder.define_nopython_pipeline(self.state)
        manager.passes = [(_Lowering if step is NativeLowering else step, text) for step, text in manager.passes]
        manager.finalize()
        return [manager]
