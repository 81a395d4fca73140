"""Named tuples that kernels pass by reference.

Numba spreads a tuple over one machine argument for each field of each array in it, at every call.
A `struct` is one pointer instead, which makes far less code to compile. Kernels can read its
fields and write into its arrays, but cannot build one.
"""

import zlib
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

Class = TypeVar("Class", bound=type)


class StructType(types.Type):
    """The Numba type of a struct: the name of its class, and the type of each field."""

    def __init__(self, title: str, fields: dict[str, Any]) -> None:
        self.title = title
        self.fields = fields
        super().__init__(f"{title}({', '.join(map(str, fields.values()))})")

    @property
    def mangling_args(self) -> tuple[str, tuple[int]]:
        """What stands for this type in the names of compiled functions. A checksum is short."""
        return self.title, (zlib.crc32(self.name.encode()),)


def struct(named_tuple: Class) -> Class:
    """Have kernels take this named tuple by reference."""

    @typeof_impl.register(named_tuple)
    def _(value: Any, context: Any) -> StructType:
        fields = {name: typeof_impl(field, context) for name, field in value._asdict().items()}
        return StructType(named_tuple.__name__, fields)

    return named_tuple


@register_model(StructType)
class _StructModel(models.PrimitiveModel):
    """In machine code a struct is a plain pointer, to memory that is laid out as `layout`."""

    def __init__(self, manager: Any, kind: StructType) -> None:
        fields = [manager.lookup(field).get_value_type() for field in kind.fields.values()]
        self.layout = ir.LiteralStructType(fields)
        super().__init__(manager, kind, cgutils.voidptr_t)


def _field_pointer(context: Any, builder: Any, kind: StructType, address: Any, index: int) -> Any:
    layout = context.data_model_manager[kind].layout
    typed_address = builder.bitcast(address, layout.as_pointer())
    return cgutils.gep_inbounds(builder, typed_address, 0, index)


@infer_getattr
class _StructFields(AttributeTemplate):
    key = StructType

    def generic_resolve(self, kind: StructType, name: str) -> Any:  # type: ignore[override]
        return kind.fields.get(name)


@lower_getattr_generic(StructType)
def _read(context: Any, builder: Any, kind: StructType, address: Any, name: str) -> Any:
    """Emit the load of a field, and tell LLVM that the field never changes."""
    index = list(kind.fields).index(name)
    value = builder.load(_field_pointer(context, builder, kind, address, index))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@unbox(StructType)
def _unbox(kind: StructType, value: Any, call: Any) -> NativeValue:
    """Emit the code that copies a named tuple's fields to the stack when Python calls a kernel."""
    context = call.context
    builder = call.builder
    failed = cgutils.false_bit
    memory = cgutils.alloca_once(builder, context.data_model_manager[kind].layout)
    address = builder.bitcast(memory, cgutils.voidptr_t)
    for index, field in enumerate(kind.fields.values()):
        native = call.unbox(field, call.pyapi.tuple_getitem(value, index))
        builder.store(native.value, _field_pointer(context, builder, kind, address, index))
        failed = builder.or_(failed, native.is_error)
    # LLVM may move the load of a field that never changes. Passing the address through an empty
    # assembly instruction keeps all such loads after the stores above.
    signature = ir.FunctionType(cgutils.voidptr_t, [cgutils.voidptr_t])
    filled = builder.asm(signature, "", "=r,0,~{memory}", [address], side_effect=True)
    return NativeValue(filled, is_error=failed)
