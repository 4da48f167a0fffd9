"""The .addt file: a ZIP archive of a manifest in JSON and the original files, byte for byte."""

import io
import json
import zipfile
import zlib
from collections.abc import Callable, Sequence
from pathlib import PurePath
from typing import Any

from addt_core.data import limits
from addt_core.data.files.grid import Source
from addt_core.data.json_text import parse_json
from addt_core.data.manifest import Manifest, Original, damaged, one_line, original_of, verified

SUFFIX, MANIFEST, ORIGINALS = ".addt", "addt-study.json", "originals"

_LARGEST_MANIFEST = 32 * limits.MEGABYTE
MOST_ORIGINALS, MOST_PROFILES = 1000, 50
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def is_study_file(source: Source) -> bool:
    """By its name, or else by its contents: a renamed or cut-off study file is still one."""
    if source.name.lower().endswith(SUFFIX):
        return True
    if not source.data.startswith(b"PK\x03\x04"):
        return False
    return source.data[30:].startswith(MANIFEST.encode())  # the name of the first entry


def contents_of(source: Source) -> tuple[Manifest, list[Source]]:
    """A study file unpacked, or any other file as a new study."""
    if is_study_file(source):
        return unpack(source)
    original = original_of(source)
    name = one_line(PurePath(original.name).stem) or original.name
    return Manifest(name, (original,)), [Source(original.name, source.data)]


def pack(manifest: Manifest, sources: Sequence[Source], profiles: Sequence[Source] = ()) -> bytes:
    """The same study always gives the same bytes."""
    entries = {MANIFEST: json_bytes(manifest.to_dict())}
    listed = (*manifest.originals, *manifest.profiles)
    for original, source in zip(listed, (*sources, *profiles), strict=True):
        entries[f"{ORIGINALS}/{original.sha256}"] = source.data
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in entries.items():
            entry = zipfile.ZipInfo(name)
            entry.create_system, entry.external_attr = 3, 0o644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED, compresslevel=3)
    return packed.getvalue()


def unpack(source: Source) -> tuple[Manifest, list[Source]]:
    """The manifest and the original files."""
    return _unpacked(source, lambda manifest: manifest.originals)


def profiles_in(source: Source) -> list[Source]:
    """The service profiles of a study file. Any other file has none."""
    return _unpacked(source, lambda manifest: manifest.profiles)[1] if is_study_file(source) else []


def _unpacked(
    source: Source, wanted: Callable[[Manifest], Sequence[Original]]
) -> tuple[Manifest, list[Source]]:
    """Nothing is written to disk, and no more is inflated than the limits allow."""
    subject = source.name
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            text = _entry(archive, MANIFEST, _LARGEST_MANIFEST, subject)
            manifest = Manifest.from_dict(json_value(text, subject), subject)
            if len(manifest.originals) > MOST_ORIGINALS or len(manifest.profiles) > MOST_PROFILES:
                too_many = f"{MOST_ORIGINALS:,} files or {MOST_PROFILES} profiles"
                raise damaged(subject, f"it lists more than {too_many}")
            sizes = [max(each.size, 0) for each in (*manifest.originals, *manifest.profiles)]
            limits.UNPACKED_SIZE.check(sum(sizes), f"{subject} unpacks to")
            limits.FILE_SIZE.check(max(sizes), f"A file inside {subject} takes")
            sources = [
                verified(
                    o, _entry(archive, f"{ORIGINALS}/{o.sha256}", max(o.size, 0), subject), subject
                )
                for o in wanted(manifest)
            ]
    except (*_ZIP_FAULTS, OverflowError) as fault:
        raise damaged(subject, "it is cut short, altered or not a study file") from fault
    return manifest, sources


def json_bytes(value: object) -> bytes:
    return json.dumps(value, ensure_ascii=False, indent=1).encode(errors="replace")


def json_value(text: bytes, subject: str) -> Any:
    try:
        value = parse_json(text)
        json.dumps(value, ensure_ascii=False).encode()  # half a surrogate pair is not text
    except ValueError as fault:
        raise damaged(subject, "its description is not valid JSON") from fault
    return value


def _entry(archive: zipfile.ZipFile, name: str, most: int, subject: str) -> bytes:
    if name not in archive.namelist():
        raise damaged(subject, f"it lacks the entry {name}")
    entry = archive.getinfo(name)
    # zipfile bounds what it inflates at a time for these two methods only.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise damaged(subject, "it is packed by a method other than deflate")
    if entry.file_size > most:
        raise damaged(subject, f"the entry {name} is larger than it may be")
    with archive.open(entry) as file:
        return file.read(most + 1)
