"""Opening and decoding users' files."""

import codecs
import re
import stat
from pathlib import Path

from wrsn_gym.errors import InputError

MAX_BYTES = 64 * 2**20

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_text(path: str | Path) -> str:
    """Read a UTF-8, UTF-16, UTF-32 or Windows-1252 file. Lines end in "\\n" and byte-order marks are gone."""
    return decode(read_bytes(path), path)


def read_bytes(path: str | Path) -> bytes:
    """Read a regular file that is neither empty nor oversized."""
    try:
        file = Path(path).expanduser()
        status = file.stat()
        if stat.S_ISDIR(status.st_mode):
            problem = "is a directory, not a file"
        elif not stat.S_ISREG(status.st_mode):
            problem = "is not a regular file"
        elif status.st_size == 0:
            problem = "the file is empty"
        elif status.st_size > MAX_BYTES:
            problem = f"the file is too large: {status.st_size / 2**20:.1f} MB, and the limit is {MAX_BYTES >> 20} MB"
        else:
            return file.read_bytes()
    except FileNotFoundError:
        problem = "no such file"
    except (OSError, ValueError, RuntimeError) as error:
        problem = f"cannot be read: {getattr(error, 'strerror', error)}"
    raise InputError(f"{path}: {problem}")


def decode(data: bytes, path: str | Path) -> str:
    """Decode the contents of the file `path`."""
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{path}: broken {encoding.upper()} text at byte {error.start}") from None
        # Windows code pages agree on digits and English letters, so a wrong guess changes labels only.
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    text = text.replace("\ufeff", "").rstrip("\x1a")  # DOS programs end a file with Ctrl-Z
    if re.search("[\x00-\x08]", text):
        raise InputError(f"{path}: is not a text file; unpack it or save it as text")
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    return re.sub("\r+\n|\r", "\n", text)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside each ASCII character.
    head = data[:1000]
    if head[1::2].count(0) > len(head) / 3:
        return "utf-16-le"
    if head[::2].count(0) > len(head) / 3:
        return "utf-16-be"
    return None
