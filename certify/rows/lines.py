"""The lines of a stream, in whichever encoding and with whichever line ends it was saved."""

import codecs
from collections import deque
from collections.abc import Iterator
from io import BufferedIOBase

from certify.errors import BadInput

BLOCK_BYTES = 1 << 16
MAX_LINE_LENGTH = 1 << 20
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BY_ZERO_BYTES = {"0111": "utf-32-le", "1110": "utf-32-be", "0101": "utf-16-le", "1010": "utf-16-be"}
_NOT_TEXT = {
    b"\x1f\x8b": "compressed with gzip; unpack it, as in `gunzip -c FILE | certify eval PREDICATE`",
    b"PK\x03\x04": "a zip archive, such as .xlsx or .npz; save the rows as CSV or .npy",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save the rows as CSV",
}


def _encoding(start: bytes) -> str:
    """UTF-8 will do for the legacy code pages too, as numbers are the same in all of them."""
    for mark, encoding in _MARKED_ENCODINGS:
        if start.startswith(mark):
            return encoding
    return _BY_ZERO_BYTES.get("".join("0" if byte else "1" for byte in start[:4]), "utf-8")


class Lines:
    """Reads no further than it must, so that a program at the other end of a pipe gets its answers.

    `start` is what has been read from the stream already. `number` is that of the last line taken.
    """

    def __init__(self, stream: BufferedIOBase, name: str, start: bytes) -> None:
        for magic, what in _NOT_TEXT.items():
            if start.startswith(magic):
                raise BadInput(f"{name}: this is {what}")
        self.name = name
        self.number = 0
        self.ready: deque[str] = deque()
        self._stream = stream
        self._decoder = codecs.getincrementaldecoder(_encoding(start))(errors="replace")
        self._partial = ""
        self._after_return = self._ended = self._is_refused = False
        self._add(start)

    def _add(self, data: bytes) -> None:
        self._ended = not data
        text = self._decoder.decode(data, final=self._ended)
        if text:
            follows_return, self._after_return = self._after_return, text.endswith("\r")
            text = text.removeprefix("\n") if follows_return else text
        *whole, self._partial = (self._partial + text).replace("\r\n", "\n").replace("\r", "\n").split("\n")
        self.ready.extend(whole)
        if self._partial and (self._ended or len(self._partial) > MAX_LINE_LENGTH):
            self.ready.append(self._partial)
            self._ended = True  # `take` refuses a line that is too long

    def wait(self, count: int = 1) -> bool:
        """Reads until `count` lines are ready. False if the stream ends first."""
        while len(self.ready) < count and not self._ended:
            self._add(self._stream.read1(BLOCK_BYTES))
        return len(self.ready) >= count

    def take(self) -> str:
        self.number += 1
        line = self.ready.popleft()
        if len(line) > MAX_LINE_LENGTH:
            self._is_refused = True
            raise self.error(f"the line is past the limit of {MAX_LINE_LENGTH:,} characters")
        return line

    def put_back(self, taken: dict[int, str]) -> bool:
        """Goes back to the first of these numbered lines, if it can. Those left out count as comments."""
        if not taken or self._is_refused:
            return False
        self.ready.extendleft(taken.get(number, "#") for number in range(self.number, min(taken) - 1, -1))
        self.number = min(taken) - 1
        return True

    def ahead(self, most: int) -> Iterator[str]:
        """The lines to come, without taking them, up to `most` characters."""
        position = 0
        while most > 0 and self.wait(position + 1):
            yield self.ready[position]
            most -= len(self.ready[position]) + 1
            position += 1

    def error(self, cause: str) -> BadInput:
        return BadInput(f"{self.name}, line {self.number}: {cause}")
