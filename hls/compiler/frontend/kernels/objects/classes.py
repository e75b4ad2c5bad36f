"""Making the user's objects, and reading and writing their attributes."""

import abc
import ast
import copy
import dataclasses
import dis
import enum
import inspect
from dataclasses import dataclass
from functools import lru_cache, partial
from types import FunctionType, MethodType
from typing import Any

from hls.compiler.frontend.kernels.objects.alternatives import (
    Partial,
    chosen_numbers,
    holds_objects,
    possible,
)
from hls.compiler.frontend.kernels.objects.choosing import ChoosingReader
from hls.compiler.frontend.kernels.objects.records import (
    Instance,
    NamedRow,
    Record,
    is_frozen,
    is_named_tuple,
    is_value_class,
)
from hls.compiler.frontend.kernels.plan import Plan
from hls.compiler.frontend.reading import library
from hls.compiler.frontend.reading.constants import is_users, overrides, own_method
from hls.compiler.frontend.reading.lists import Choice, ListObject
from hls.compiler.frontend.reading.values import Intrinsic, Row, Symbolic
from hls.compiler.ir import ops
from hls.lang.records import attributes_of, is_users_class, slots_of
from hls.support.errors import HlsError

MISSING = object()
UNREADABLE = ("__new__", "__del__", "__setattr__", "__getattr__", "__getattribute__")


@dataclass(frozen=True, eq=False)
class Super(Symbolic):
    after: type
    owner: Any
    description = "super()"


def class_of(value: Any) -> Any:
    """That of an object of the circuit whose methods are read, if it is certain."""
    if isinstance(value, Choice):
        classes = {option.cls if type(option) is Instance else None for option in possible(value)}
        return classes.pop() if len(classes) == 1 else None
    return value.cls if type(value) in (Instance, Record, NamedRow) else None


def member_of(cls: type, name: str, after: type | None = None) -> tuple[Any, Any]:
    """An attribute of a class as it is written, and the base that has it."""
    bases = cls.__mro__[cls.__mro__.index(after) + 1 :] if after else cls.__mro__
    return next(((vars(base)[name], base) for base in bases if name in vars(base)), (MISSING, None))


def is_generated(member: Any, base: type) -> bool:
    """Whether @dataclass wrote this method."""
    is_function = isinstance(member, FunctionType) and member.__code__.co_filename == "<string>"
    return is_function and "__dataclass_fields__" in vars(base)


@lru_cache(maxsize=1024)
def class_defaults(cls: Any) -> dict[str, Any]:
    """Numbers and their like that the class has, and that its methods then set on the object."""
    members = [member for base in cls.__mro__ for member in vars(base).values()]
    steps = [step for member in filter(is_users, members) for step in dis.get_instructions(member)]
    found = {step.argval: member_of(cls, step.argval)[0] for step in steps if step.opname == "STORE_ATTR"}
    simple = {
        name: value for name, value in found.items() if value is None or isinstance(value, (int, enum.Enum))
    }
    return simple if cls.__dictoffset__ and not dataclasses.is_dataclass(cls) else {}


class ClassReader(ChoosingReader):
    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self.functions |= {
            super: _super,
            object.__setattr__: lambda reader, owner, name, value, /: reader.store_attribute(
                owner, name, value
            ),
            hasattr: _has_attribute,
            getattr: _attribute,
            setattr: lambda reader, owner, name, value, /: reader.set_attribute(owner, name, value),
            dataclasses.replace: _replaced,
            dataclasses.astuple: _as_tuple,
            copy.copy: _copied,
        }

    def call(self, function: Any, arguments: list[Any], keywords: dict[str, Any]) -> Any:
        if isinstance(function, type) and is_named_tuple(function):
            given = self.bound(inspect.signature(function.__new__), [function, *arguments], keywords)
            return NamedRow(tuple(given.values())[1:], function)
        if isinstance(function, type) and is_users_class(function):
            return self._constructed(function, arguments, keywords)
        if class_of(function):
            return self.call_special(function, "__call__", *arguments, **keywords)
        return super().call(function, arguments, keywords)

    def _constructed(self, cls: Any, arguments: list[Any], keywords: dict[str, Any]) -> Any:
        if method := overrides(cls, *UNREADABLE):
            raise HlsError(
                f"{cls.__name__} has a {method} of its own, which has no circuit", hint="Leave it out."
            )
        if type(cls) not in (type, abc.ABCMeta) or inspect.isabstract(cls):
            raise HlsError(f"{cls.__name__} is abstract or has a metaclass", hint="Use a plain class.")
        made = self.new_instance(cls, class_defaults(cls))
        self.in_own_method += 1
        try:
            self.call(self._bound_member(made, cls, "__init__"), arguments, keywords)
        finally:
            self.in_own_method -= 1
        return made.contents(self) if is_value_class(cls) else made

    def new_instance(self, cls: type, fields: dict[str, Any]) -> Instance:
        made = Instance(cls)
        self.path.store[made] = Record.of(cls, fields)
        return made

    def _initialise(self, base: Any, made: Any, /, *arguments: Any, **keywords: Any) -> None:
        """As the `__init__` that @dataclass writes."""
        signature = inspect.signature(base.__init__)
        given, passed_on = self.bound(signature, [made, *arguments], keywords), []
        real = dataclasses.fields(base)
        for field in base.__dataclass_fields__.values():
            value = given.get(field.name, field.default) if field.init else field.default
            if field not in real:
                passed_on += [value] * (field.name in given)
                continue
            if field.default_factory is not dataclasses.MISSING:
                if not field.init or value is signature.parameters[field.name].default:
                    value = self.call(field.default_factory, [], {})
            if value is not dataclasses.MISSING:
                (self.store_attribute if is_frozen(base) else self.set_attribute)(made, field.name, value)
        if hasattr(base, "__post_init__"):
            self.call(self.get_attribute(made, "__post_init__"), passed_on, {})

    def method_to_read(self, owner: Any, *names: str, beside: Any = None) -> FunctionType | None:
        if isinstance(owner, Symbolic) and (cls := class_of(owner)):
            return next(filter(None, (own_method(cls, name) for name in names)), None)
        return super().method_to_read(owner, *names, beside=beside)

    def call_special(self, owner: Any, name: str, /, *arguments: Any, **keywords: Any) -> Any:
        if not (method := self.method_to_read(owner, name)):
            raise HlsError(f"{class_of(owner).__name__} has no {name}", hint=Record.way_out)
        return self.call_method(method, owner, *arguments, **keywords)

    def plain(self, value: Any) -> Any:
        plain = super().plain(value)
        return (
            tuple.__new__(value.cls, plain) if isinstance(value, NamedRow) and plain is not value else plain
        )

    # Attributes

    def stored_attributes(self, owner: Any) -> dict[str, Any]:
        if isinstance(owner, NamedRow):
            return dict(zip(owner.cls._fields, owner.elements, strict=True))  # type: ignore[attr-defined]
        if not isinstance(owner, Symbolic):
            return attributes_of(owner)
        return (owner.contents(self) if isinstance(owner, Instance) else owner).fields()  # type: ignore[attr-defined]

    def computes_attribute(self, owner: Any, name: str) -> bool:
        return bool(class_of(owner)) or super().computes_attribute(owner, name)

    def get_attribute(self, owner: Any, name: str) -> Any:
        if not (name.startswith("__") or self._unused and owner is None):
            owner = self.present(owner)
        if isinstance(owner, Super):
            return self._bound_member(
                owner.owner, class_of(owner.owner) or type(owner.owner), name, owner.after
            )
        if name in ("_replace", "_make") and (helper := self._tuple_helper(owner, name)):
            return helper
        if not (cls := class_of(owner)):
            is_mixed = isinstance(owner, Choice) and holds_objects(owner)
            if is_mixed and len({type(option) for option in possible(owner)}) > 1:
                return owner.each(self, lambda option: self.get_attribute(option, name))
            return super().get_attribute(owner, name)
        member = member_of(cls, name)[0]
        if isinstance(member, property) or own_method(type(member), "__get__"):
            return self._bound_member(owner, cls, name)
        if name in (numbers := chosen_numbers(owner)):
            return self.result(numbers[name].expr, numbers[name].kind)
        stored = [
            self.stored_attributes(option).get(name, MISSING) for option in getattr(owner, "options", [owner])
        ]
        if all(value is MISSING for value in stored):
            if member_of(cls, name)[1] is tuple:
                return super().get_attribute(Row(owner.elements), name)
            return self._bound_member(owner, cls, name)
        if not isinstance(owner, Choice):
            return self.usable(self.lift(stored[0]))
        if any(value is MISSING for value in stored):
            return owner.each(self, lambda option: self.get_attribute(option, name))
        return self.select(owner.index, list(map(self.usable, stored)))

    def _bound_member(self, owner: Any, cls: type, name: str, after: type | None = None) -> Any:
        member, base = member_of(cls, name, after)
        if name == "__class__":
            return cls
        if name == "__init__" and (base is object or is_generated(member, base)):
            return (
                Intrinsic(lambda: None)
                if base is object
                else Intrinsic(partial(self._initialise, base, owner), owner)
            )
        if is_users(member):
            return Partial(member, (owner,), {})
        if isinstance(member, (property, enum.property)) and is_users(member.fget):
            return self.call_method(member.fget, owner)  # type: ignore[arg-type]
        if isinstance(member, (staticmethod, classmethod)):
            return member.__func__ if isinstance(member, staticmethod) else MethodType(member.__func__, cls)
        if member is MISSING or name in slots_of(cls):
            raise HlsError(f"this {cls.__name__} has no attribute '{name}'", hint="Give it a value first.")
        if hasattr(type(member), "__get__"):
            hint = "Use a plain attribute, method or property."
            raise HlsError(f"'{name}' of a {cls.__name__} has no circuit", hint=hint)
        return self.lift(member)

    def _tuple_helper(self, owner: Any, name: str) -> Intrinsic | None:
        cls: Any = class_of(owner) or (owner if isinstance(owner, type) else type(owner))
        if not is_named_tuple(cls) or is_users(getattr(getattr(cls, name), "__func__", getattr(cls, name))):
            return None

        def make(values: Any) -> NamedRow:
            if len(elements := self.iterate(values)) != len(cls._fields):
                raise HlsError(f"a {cls.__name__} takes {len(cls._fields)} values, and not {len(elements)}")
            return NamedRow(tuple(elements), cls)

        def replace(**changes: Any) -> NamedRow:
            if unknown := changes.keys() - set(cls._fields):
                raise HlsError(f"a {cls.__name__} has no field '{min(unknown)}'")
            return make(
                Row(tuple((dict(zip(cls._fields, self.iterate(owner), strict=True)) | changes).values()))
            )

        return Intrinsic(make if name == "_make" else replace, owner)

    def set_attribute(self, owner: Any, name: str, value: Any) -> None:
        if not (cls := class_of(owner := self.present(owner))):
            return super().set_attribute(owner, name, value)
        if is_frozen(cls) or issubclass(cls, (tuple, enum.Enum)):
            hint = "Make a new one, as with dataclasses.replace() or _replace()."
            raise HlsError(f"a {cls.__name__} cannot be changed", hint=hint)
        self.store_attribute(owner, name, value)

    def store_attribute(self, owner: Any, name: str, value: Any) -> None:
        if isinstance(owner, Choice):
            return owner.each(self, lambda option: self.store_attribute(option, name, value))
        if type(owner) is not Instance or type(name) is not str:
            raise HlsError(
                "only an attribute of an object that the kernel is making or may change can be set"
            )
        member = member_of(owner.cls, name)[0]
        if isinstance(member, property) and is_users(member.fset):
            self.call_method(member.fset, owner, value)  # type: ignore[arg-type]
        elif name in slots_of(owner.cls) or (
            owner.cls.__dictoffset__ and not hasattr(type(member), "__set__")
        ):
            owner.put(self, name, value)
        else:
            raise HlsError(
                f"'{name}' of a {owner.cls.__name__} cannot be assigned", hint="Use a plain attribute."
            )


def _super(reader: ClassReader) -> Super:
    method, after = reader.calling[-1], reader.scope.closure.get("__class__")
    arguments = [*method.args.posonlyargs, *method.args.args]
    owner = reader.visit(ast.Name(arguments[0].arg, ast.Load())) if arguments else None
    if not (after and issubclass(class_of(owner) or type(owner), after)):
        raise HlsError("super() has a circuit only in a method of an object", hint="Name the base class.")
    return Super(after, owner)


def _has_attribute(reader: ClassReader, owner: Any, name: Any, /) -> Any:
    if isinstance(owner, Choice) and holds_objects(owner):
        return owner.each(reader, lambda option: _has_attribute(reader, option, name))
    cls = class_of(owner)
    if not cls or type(name) is not str or issubclass(cls, enum.Enum):
        return library.BUILTINS[hasattr](reader, owner, name)
    member = member_of(cls, name)[0]
    return name in reader.stored_attributes(owner) or (member is not MISSING and name not in slots_of(cls))


def _attribute(reader: ClassReader, owner: Any, name: Any, /, *default: Any) -> Any:
    if isinstance(name, Choice):
        return name.each(reader, lambda option: _attribute(reader, owner, option, *default))
    if type(name) is not str:
        raise HlsError("the name of an attribute must be a string")
    has_it = reader.truth(_has_attribute(reader, owner, name)) if default else ops.ONE
    return reader.branch(has_it, lambda: reader.get_attribute(owner, name), lambda: default[0])


def _dataclass_of(value: Any, function: str) -> Any:
    if not dataclasses.is_dataclass(cls := class_of(value) or type(value)) or not is_users_class(cls):
        raise HlsError(f"{function}() takes an object of a dataclass")
    return cls


def _replaced(reader: ClassReader, record: Any, /, **changes: Any) -> Any:
    if isinstance(record := reader.present(record), Choice) and not class_of(record):
        return record.each(reader, lambda option: _replaced(reader, option, **changes))
    cls = _dataclass_of(record, "replace")
    kept = [field.name for field in dataclasses.fields(cls) if field.init and field.name not in changes]
    return reader.call(cls, [], {name: reader.get_attribute(record, name) for name in kept} | changes)


def _as_tuple(reader: ClassReader, record: Any, /) -> Any:
    if isinstance(record := reader.present(record), Choice) and not class_of(record):
        return record.each(reader, partial(_as_tuple, reader))
    fields = [
        reader.get_attribute(record, f.name) for f in dataclasses.fields(_dataclass_of(record, "astuple"))
    ]
    return Row(tuple(field if reader.is_number(field) else _as_tuple(reader, field) for field in fields))


def _copied(reader: ClassReader, value: Any, /) -> Any:
    if isinstance(value := reader.settled(value), Choice) and not reader.is_number(value):
        return value.each(reader, partial(_copied, reader))
    if type(value) in (ListObject, list):
        return reader.new_list(reader.iterate(value))
    cls: Any = class_of(value) or type(value)
    hooks = ("__copy__", "__reduce__", "__reduce_ex__", "__getstate__", "__setstate__", *UNREADABLE)
    if reader.is_number(value) or value is None or issubclass(cls, (tuple, Row, enum.Enum)):
        return value
    if not is_users_class(cls) or overrides(cls, *hooks):
        raise HlsError("how this is copied is not known", hint="Make a new one from its parts.")
    return value if is_value_class(cls) else reader.new_instance(cls, reader.stored_attributes(value))
