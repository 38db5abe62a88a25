"""From a file's bytes to text, however it was saved."""

import codecs
import re
import warnings
from pathlib import Path

from railcab.reading.errors import InputError, InputWarning
from railcab.reading.foreign import identify

MAX_BYTES = 64 * 2**20  # a resolved scenario holds the longest track and the longest trace

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")


def read_text(path: Path, readable: str = "YAML or JSON is needed here.") -> str:
    return to_text(read_bytes(path), path, readable)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read this file: {error.strerror}.") from None
    except ValueError:
        raise InputError(f"{str(path)!r} is not a possible file name.") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path}: the file is larger than the limit of {MAX_BYTES // 2**20} MiB.")
    return data


def to_text(data: bytes, path: Path, readable: str) -> str:
    """With no byte-order mark, and `\\n` for every line ending. `readable` tells the user which formats would do."""
    if (foreign := identify(data)) is not None:
        raise InputError(f"{path}: this is {foreign}, which RailCab does not read here. {readable}")
    text = _decode(data, path).lstrip("\ufeff").removesuffix("\x1a")  # DOS ends a file with Ctrl-Z
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(
            f"{path}:{line}: found the control character {control[0]!r}. Is this a plain text file?"
        )
    return text


def _decode(data: bytes, path: Path) -> str:
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    encoding = marked or _unmarked_encoding(data)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding).count("\n") + 1
    # Beside sound UTF-8, a stray byte is damage, and a code page would garble the rest.
    if marked or b"\0" in data or _is_mostly_utf8(data):
        raise InputError(f"{path}:{line}: this is not {encoding.upper()} text. Save the file as UTF-8.")
    text = data.decode("cp1252", errors="replace")  # other code pages use the five bytes that it leaves out
    # A code page cannot be told from the bytes. A wrong guess garbles names, but never a number.
    advice = "this is not UTF-8, and was read as Windows-1252. If names look wrong, save the file as UTF-8."
    warnings.warn(f"{path}:{line}: {advice}", InputWarning, stacklevel=2)
    return text


def _is_mostly_utf8(data: bytes) -> bool:
    text = data.decode("utf-8", errors="replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", errors="ignore")) - broken >= broken


def _unmarked_encoding(data: bytes) -> str:
    """Text that is mostly ASCII has a zero in every other byte of its UTF-16."""
    head = data[:400]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if head[offset::2].count(0) > len(head) / 4:
            return encoding
    return "utf-8"
