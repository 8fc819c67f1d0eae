"""The stack of frames: calls, generators, and a pause at each operation that forks."""

import inspect
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from types import CellType, FunctionType, MethodType
from typing import Any

from certify.graph.limits import LimitExceeded
from certify.language.calls import Call
from certify.language.interpreter import models
from certify.language.interpreter.bytecode import VERSION, binder_of, listing_of
from certify.language.interpreter.lookups import Lookups
from certify.language.interpreter.natives import is_ours, is_predicate, is_record, runs_natively
from certify.language.interpreter.objects import NULL, Frame, Generator, Unseen
from certify.language.interpreter.operations import ASKING, HANDLERS, Handler, only_asks, popped
from certify.language.interpreter.state import Outside, Reader, Saved, restore
from certify.language.paths import Pause
from certify.language.places import Line
from certify.language.session import NoSign, Scope, Session, WouldFork
from certify.language.signs import Sign
from certify.language.values import name_values

MAX_FRAMES = 900
_ASYNCHRONOUS = inspect.CO_COROUTINE | inspect.CO_ASYNC_GENERATOR


class Budget:
    """Work that is left, in operations."""

    def __init__(self, left: int) -> None:
        self.left = left


def _receiver() -> None:
    """Lends its code to a frame that never runs, and only receives a result."""


class Machine:
    """`call_as_test` gives the sign that stands for a call of a predicate, or None to run it in line."""

    def __init__(
        self,
        session: Session,
        function: Callable[..., Any],
        values: Sequence[Any],
        call_as_test: Callable[[Call], Sign | None],
        budget: Budget,
        by_identity: bool,
    ) -> None:
        self.outside = Outside()
        self._session, self._function, self._values = session, function, values
        self._call_as_test, self._budget = call_as_test, budget
        self._reader = Reader(self.outside, by_identity, Sign.settled)
        self._frames: list[Frame] = []
        self._handlers: dict[str, Handler] = (
            HANDLERS
            | Lookups(self.outside, self._call, by_identity).handlers()
            | {
                "CALL": lambda frame, count: self._call_from(frame, popped(frame, count), {}),
                "CALL_KW": self._call_with_names,
                "CALL_FUNCTION_EX": self._call_starred,
                "RETURN_VALUE": self._return,
                "RETURN_GENERATOR": self._make_generator,
                "YIELD_VALUE": lambda frame, _: self._leave(frame.stack.pop()),
                "FOR_ITER": self._advance,
                "SEND": self._send,
            }
        )

    def run(self, saved: Saved | None) -> Any:
        """From the start or from a pause, to the function's result or to the next `Pause`."""
        try:
            result = self._run(saved)
        except (NoSign, Exception) as error:
            if not isinstance(error, Unseen) and any(frame.listing.catches for frame in self._frames):
                raise Unseen("may catch an exception") from error
            if isinstance(error, StopIteration):  # Python's own `map` would just end
                raise Unseen("raises StopIteration") from error
            if isinstance(error, NoSign):
                self.outside.require_unchanged()
            raise
        self.outside.require_unchanged()
        return result

    def lines(self) -> list[Line]:
        """Where each frame is, the innermost last."""
        return [
            Line(
                frame.function.__globals__, frame.listing.code.co_filename, frame.listing.lines[frame.at - 1]
            )
            for frame in self._frames
            if frame.at
        ]

    def scopes(self) -> Iterator[Scope]:
        for frame in reversed(self._frames):
            if frame.function.__module__ != models.__name__:
                named = zip(frame.listing.slots, frame.slots, strict=True)
                yield frame.listing.code, {name: _held(value) for name, value in named}

    def _run(self, saved: Saved | None) -> Any:
        if saved is None:
            self._frames.clear()
            self._push_receiver()
            self._call(self.outside.admit(self._function), list(self._values), {})
        else:
            restore(saved)
        while self._run_above(1, may_pause=True):
            try:
                return Pause(*self._reader.read(self._frames))
            except Unseen as reason:
                self._session.note_unjoined(str(reason), self.lines())
            finally:
                self._budget.left -= self._reader.size // 2 + self.outside.size // 8
        return self._frames[0].stack[0]

    def _run_above(self, floor: int, may_pause: bool = False) -> bool:
        """Until only `floor` frames are left, or, answering True, to a pause.

        That comes before a fork, so that the work which leads to it is done once. If the operation cannot be
        tried and taken back, the pause comes after it.
        """
        frames, handlers, budget, forks = self._frames, self._handlers, self._budget, self._session.forks
        is_first = True
        while len(frames) > floor:
            frame, taken = frames[-1], len(forks)
            name, argument = frame.listing.operations[frame.at]
            frame.at += 1
            budget.left -= 1
            if budget.left < 0:
                raise Unseen("carries too many different values from one branch to the next")
            if name not in handlers:
                raise Unseen(f"needs the operation {name}")
            if not (may_pause and name in ASKING and only_asks(frame, name)):
                handlers[name](frame, argument)
                if may_pause and len(forks) > taken and len(frames) > floor:
                    return True
            elif is_first:
                handlers[name](frame, argument)
            elif not self._without_a_fork(frame, handlers[name], argument):
                return True
            is_first = False
        return False

    def _without_a_fork(self, frame: Frame, handler: Handler, argument: Any) -> bool:
        """Does the operation, or, answering False, leaves the frame as it was before it."""
        stack, self._session.may_fork = frame.stack[:], False
        try:
            handler(frame, argument)
        except WouldFork:
            frame.stack[:], frame.at = stack, frame.at - 1
            return False
        finally:
            self._session.may_fork = True
        return True

    def _push_receiver(self) -> None:
        self._enter(_receiver, [], {})  # type: ignore[arg-type]

    def _nested(self, start: Callable[..., None], *operands: Any) -> Any:
        """For Python's own code, which holds state of its own meanwhile, so this never pauses."""
        self._push_receiver()
        floor = len(self._frames)
        try:
            start(*operands)
            self._run_above(floor)
        except (LimitExceeded, Unseen):
            raise
        except Exception as error:
            # Python's code might take it for the end of a loop, and go on above frames that are dead.
            raise Unseen(f"raises {type(error).__name__} inside a built-in function") from error
        return self._frames.pop().stack[0]

    def _enter(self, function: FunctionType, values: list[Any], named: dict[str, Any]) -> None:
        code, listing = function.__code__, listing_of(function.__code__)
        if len(self._frames) > MAX_FRAMES or code.co_flags & _ASYNCHRONOUS:
            raise Unseen(f"calls {function.__name__} too deeply, or as a coroutine")
        starred = code.co_flags & (inspect.CO_VARARGS | inspect.CO_VARKEYWORDS)
        if named or starred or code.co_kwonlyargcount or len(values) != code.co_argcount:
            binder = FunctionType(binder_of(code), {}, None, function.__defaults__)
            binder.__kwdefaults__ = function.__kwdefaults__
            values = binder(*values, **named)
        closure = function.__closure__ or ()
        unbound = [NULL] * (len(listing.slots) - len(values) - len(closure))
        self._frames.append(Frame(function, listing, [*values, *unbound, *closure]))

    def _call(self, function: Any, values: list[Any], named: dict[str, Any]) -> None:
        """Leaves the result on the stack, or enters a frame that will."""
        function = models.model_of(function)
        kind = type(function)
        if runs_natively(function, values, named):
            if getattr(function, "__name__", "") == "sort" and named.get("key") is not None:
                key = named["key"]
                named = named | {"key": lambda item: self._nested(self._call, key, [item], {})}
            result = function(*values, **named)
            if is_predicate(function):
                self._call_predicate(result)
            else:
                self._frames[-1].stack.append(result)
        elif kind is FunctionType and not is_ours(function):
            self._enter(function, values, named)
        elif kind is MethodType:
            self._call(function.__func__, [function.__self__, *values], named)
        elif kind is partial:
            self._call(function.func, [*function.args, *values], function.keywords | named)
        elif kind is type and is_record(function):
            if issubclass(function, tuple) and isinstance(function.__init__, FunctionType):
                raise Unseen(f"calls {function.__name__}")
            if not isinstance(function.__init__, FunctionType):
                self.outside.admit(getattr(function.__new__, "__defaults__", None))
                self._frames[-1].stack.append(function(*values, **named))
                return
            start = [object.__new__(function), self.outside.admit(function.__init__)]
            self._call(models.instantiating, [*start, *values], named)
        else:
            raise Unseen(f"calls {getattr(function, '__name__', kind.__name__)}")

    def _call_predicate(self, call: object) -> None:
        if not isinstance(call, Call):
            raise Unseen("calls a predicate that has no function")
        function = self.outside.admit(call.function)
        self.outside.require_unchanged()
        if call.constructs:
            self._call(models.constructing, [function, *call.values], {})
        elif (sign := self._call_as_test(call)) is not None:
            self._frames[-1].stack.append(sign)
        else:
            self._call(function, list(call.values), {})

    def _call_from(self, frame: Frame, values: list[Any], named: dict[str, Any]) -> None:
        """Below the arguments lie the function and an empty place, in either order, or a first argument."""
        function, *first = (each for each in popped(frame, 2) if each is not NULL)
        self._call(function, first + values, named)

    def _call_with_names(self, frame: Frame, count: int) -> None:
        names = frame.stack.pop()
        named = dict(zip(names, popped(frame, len(names)), strict=True))
        self._call_from(frame, popped(frame, count - len(names)), named)

    def _call_starred(self, frame: Frame, _: int) -> None:
        values, named = popped(frame, 2)
        self._call_from(frame, list(values), {} if named is NULL else dict(named))

    def _leave(self, value: Any) -> None:
        self._frames.pop()
        self._frames[-1].stack.append(value)

    def _return(self, frame: Frame, _: int) -> None:
        value = frame.stack.pop()
        if frame.generator is None:
            if len(self._frames) == 2 and self._session.constructs:
                name_values()
            self._leave(value)
        elif value is None:
            frame.generator.frame = NULL if frame.function.__module__ == models.__name__ else None
            self._frames.pop()
            self._end_loop()
        else:
            raise Unseen("returns a value from a generator")

    def _make_generator(self, frame: Frame, _: int) -> None:
        if frame.listing.catches:
            raise Unseen("has a generator that may catch an exception")
        frame.generator = Generator(frame, partial(self._nested, self._resume))
        self._leave(frame.generator)

    def _resume(self, generator: Generator) -> None:
        if generator.frame is NULL:  # Python's own zip would read its first argument once more
            raise Unseen("goes on with a built-in iterator after its end")
        if generator.frame is None:
            self._end_loop()
        elif generator.frame in self._frames:
            raise ValueError("generator already executing")
        else:
            generator.frame.stack.append(None)
            self._frames.append(generator.frame)

    def _advance(self, frame: Frame, _: int) -> None:
        items = frame.stack[-1]
        if type(items) is Generator:
            self._resume(items)
        elif (value := next(items, NULL)) is NULL:
            self._end_loop()
        else:
            frame.stack.append(value)

    def _send(self, frame: Frame, target: int) -> None:
        frame.stack.pop()
        self._advance(frame, target)

    def _end_loop(self) -> None:
        """The iterator that the innermost frame waits for has ended."""
        frame = self._frames[-1]
        if frame.function is _receiver:
            frame.stack.append(NULL)
            return
        name, frame.at = frame.listing.operations[frame.at - 1]
        if VERSION < (3, 12):
            frame.stack.pop()
        if VERSION >= (3, 12) or name == "SEND":
            frame.stack.append(None)


def _held(value: Any) -> Any:
    try:
        return value.cell_contents if type(value) is CellType else value
    except ValueError:  # an empty cell
        return None
