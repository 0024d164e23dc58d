"""Zip and gzip, unpacked within a limit."""

import gzip
import io
import zipfile
import zlib

from app.formats.sheets.limits import MOST_FILES, Allowance, refusal
from app.model.faults import InvalidInputError

ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
GZIP_MARK = b"\x1f\x8b"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, ValueError, OverflowError)
_CHUNK = 2**20


def unpack(data: bytes, file: str = "", allowance: Allowance | None = None) -> dict[str, bytes]:
    """The files of a zip by their paths in it, without those that operating systems leave there."""
    allowance = allowance or Allowance()
    # Listing the entries costs memory before any limit could apply.
    if data.count(b"PK\x01\x02") > MOST_FILES:
        raise refusal(file, f"holds more than {MOST_FILES:,} files")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            entries = archive.infolist()
            allowance.take_bytes(sum(entry.file_size for entry in entries), file)
            _check(entries, file)
            return {
                entry.filename: _content(archive, entry) for entry in entries if _is_wanted(entry.filename)
            }
    except InvalidInputError:
        raise
    except _DAMAGE:
        raise refusal(file, "is a damaged or incomplete archive") from None


def gunzip(data: bytes, file: str, allowance: Allowance) -> bytes:
    parts = []
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            while part := stream.read(_CHUNK):
                allowance.take_bytes(len(part), file)
                parts.append(part)
    except (OSError, EOFError, zlib.error):
        raise refusal(file, "is a damaged or incomplete archive") from None
    return b"".join(parts)


def _check(entries: list[zipfile.ZipInfo], file: str) -> None:
    if any(entry.flag_bits & 1 for entry in entries):
        raise refusal(file, "is protected by a password; save it without one")
    # The other methods unpack a whole block at once, whatever size the entry declares.
    if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in entries):
        raise refusal(file, "is compressed by an unusual method; save it as an ordinary zip")
    if len({entry.filename for entry in entries}) < len(entries):
        raise refusal(file, "holds two files of the same name")


def _content(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    """Reading by chunks stops at the declared size, and an entry that understates it fails its checksum."""
    with archive.open(entry) as stream:
        return b"".join(iter(lambda: stream.read(_CHUNK), b""))


def _is_wanted(path: str) -> bool:
    parts = path.replace("\\", "/").split("/")
    litter = parts[-1].startswith(("._", "~$", ".~")) or parts[-1] in (
        ".DS_Store",
        "Thumbs.db",
        "desktop.ini",
    )
    return bool(parts[-1]) and not litter and "__MACOSX" not in parts
