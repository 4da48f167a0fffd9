"""Everything that one server holds. A study id names an example or a saved study alike."""

import copy
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from addt_core.data import limits, study_file
from addt_core.data.files.formats import grids_of
from addt_core.data.files.grid import Grid, Source
from addt_core.data.manifest import VERSION, Analysis, Manifest, fingerprint_of, one_line
from addt_core.data.options import ReadOptions
from addt_core.data.profiles import Profile, spans_of
from addt_core.data.reader import source_at
from addt_core.data.steps import Extract, ReadResult, extract, screen
from addt_core.data.stored import Reader, as_opened, migrated
from addt_core.data.study import Study
from addt_core.errors import AddtError, QuestionError, without_flags
from addt_core.present.sentences import study_sentence
from addt_core.service.appending import Preview, is_of_another_test, preview_of
from addt_core.service.changes import Change
from addt_core.service.engine import Engine
from addt_core.service.gallery import PREFIX, Gallery
from addt_core.service.memo import Memo, Value
from addt_core.service.records import Saved
from addt_core.service.settings import DEMO, Settings
from addt_core.service.store import with_analysis, with_profile
from addt_core.service.workspaces import Workspace, Workspaces

NEEDS_ATTENTION = "Not read yet: see the Data page."


class Workbench:
    """Every method raises AddtError when it cannot do as asked, and then changes nothing."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.engine = Engine(settings)
        self.gallery = Gallery(settings.examples_folder)
        self._workspaces = Workspaces(settings)
        self._store = self._workspaces.of("nobody")
        if settings.mode != DEMO:
            with suppress(OSError):  # which /healthz and the first save will report
                settings.data_folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        # Keyed by content, and consulted only after the store has given the study's manifest.
        self._grids: Memo[tuple[Grid, ...]] = Memo(4)
        self._extracts: Memo[Extract] = Memo(1)  # several times the size of its reading
        self._readings: Memo[ReadResult] = Memo(4)
        self._studies: Memo[Study] = Memo(64)
        self._options: Memo[ReadOptions] = Memo(256)  # of studies in an earlier format
        self._profiles: Memo[Profile] = Memo(4)
        self._examples: Memo[tuple[Manifest, list[Source]]] = Memo(8)

    def seen_by(self, key: str) -> "Workbench":
        """The same engine and examples, with the saved studies of that workspace alone."""
        view = copy.copy(self)
        view._store = self._workspaces.of(key)
        return view

    @property
    def store(self) -> Workspace:
        """The one way to the saved studies, for the pages and for the methods below."""
        return self._store

    def study(self, study_id: str, **reading: str) -> Study:
        """The same object each time, until the study changes. `reading` has options, such as a
        group, that stand in for the study's own."""
        if is_example(study_id) and not reading:
            return self.gallery.study(study_id)
        saved = self.saved(study_id, **reading)
        key = (_key(saved.manifest), saved.manifest.fingerprint)
        return _unless_refused(self._studies, key, lambda: self.reading(saved).unwrap())

    def saved(self, study_id: str, **reading: str) -> Saved:
        """An example is at revision 0. Its `manifest` has the original files' names and checksums,
        and the reading options."""
        if is_example(study_id):
            saved = Saved(study_id, self._example(study_id)[0])
        else:
            saved = self.store.load(study_id)
        saved = self._migrated(saved)
        changes: dict[str, Any] = {"response": None} if "property" in reading else {}
        changes |= reading
        options = replace(saved.manifest.options, **changes)
        if options == saved.manifest.options:
            return saved
        return replace(saved, manifest=replace(saved.manifest, options=options, fingerprint=""))

    def remembers(self, study_id: str) -> bool:
        """Whether this visitor's settings are kept with the study."""
        return bool(study_id) and not is_example(study_id) and not self.store.refusal(study_id)

    def sources(self, saved: Saved) -> list[Source]:
        return self._example(saved.id)[1] if is_example(saved.id) else self.store.sources(saved)

    def reading(self, saved: Saved) -> ReadResult:
        """How the study's files are read, as far as they can be."""
        read = self._reader(saved.manifest, partial(self.sources, saved))
        if saved.manifest.version == VERSION:
            return as_opened(saved.manifest, read)
        key = (_key(saved.manifest), saved.manifest.fingerprint)
        return _unless_refused(self._readings, key, partial(as_opened, saved.manifest, read))

    def study_file(self, study_id: str) -> bytes:
        """The study as an .addt file."""
        saved = self.saved(study_id)
        manifest = self._stamped(saved)[0] if is_example(study_id) else saved.manifest
        return study_file.pack(manifest, self.sources(saved), self._profile_sources(saved))

    def add(self, source: Source) -> Saved:
        """Save an upload, even one with a question or a fault, unless it has no table at all."""
        manifest, sources = study_file.contents_of(source)
        read = self._reader(manifest, lambda: sources)
        manifest = migrated(manifest, read)
        result = as_opened(manifest, read)
        if not study_file.is_study_file(source) and _is_hopeless(result):
            result.unwrap()
        stamped, summary = _stamp(manifest, result)
        files = [*sources, *study_file.profiles_in(source)]
        return self.store.create(manifest if manifest.fingerprint else stamped, files, summary)

    def duplicate(self, study_id: str) -> Saved:
        saved = self.saved(study_id)
        manifest, summary = saved.manifest, saved.summary
        if is_example(study_id):
            manifest, summary = self._stamped(saved)
        name = one_line(manifest.name, 190) + " (copy)"
        files = [*self.sources(saved), *self._profile_sources(saved)]
        return self.store.create(replace(manifest, name=name), files, summary)

    def at_revision(self, study_id: str, revision: int) -> Saved:
        """The study as a page last drew it. Raises ConflictError if it has changed since."""
        if is_example(study_id):
            return self.saved(study_id)
        return self._migrated(self.store.at_revision(study_id, revision))

    def revise(self, base: Saved, change: Change) -> Saved:
        """Change a study's files, options or edits. An example becomes the user's copy first."""
        self.store.check_writable(base.id)
        new = change.manifest
        if new == base.manifest:
            return base
        result = self._changed(base, change)
        if change.added and is_of_another_test(result, len(base.manifest.originals)):
            result.unwrap()
        new, summary = _stamp(new, result)
        own = self.duplicate(base.id) if is_example(base.id) else base
        return self.store.revise(own, new, summary, change.what, change.added)

    def preview(self, base: Saved, change: Change) -> Preview:
        """What `revise` would make of an appended read-out. Nothing is saved."""
        self.store.check_writable(base.id)
        return preview_of(self._changed(base, change), len(base.manifest.originals))

    def save_analysis(self, study_id: str, analysis: Analysis) -> Saved:
        self.store.check_savable(study_id, analysis)
        if is_example(study_id):
            with_analysis(self.saved(study_id).manifest.analyses, analysis)  # refuse before copying
            study_id = self.duplicate(study_id).id
        return self.store.add_analysis(study_id, analysis)

    def profile(self, study_id: str, name: str) -> Profile:
        """One of the study's service profiles, or an example."""
        saved = self.saved(study_id)
        kept = tuple(each for each in saved.manifest.profiles if each.name == name)
        own = replace(saved, manifest=replace(saved.manifest, profiles=kept))

        def loaded() -> Profile:
            return Profile(name).looked_up({s.name: s for s in self._profile_sources(own)})

        return _unless_refused(self._profiles, (name, kept), loaded)

    def add_profile(self, study_id: str, source: Source) -> tuple[str, str]:
        """Keep a profile that can be read for this study. Gives the study's id, which is a copy's
        for an example, and the profile's name."""
        self.store.check_writable(study_id)
        study, source = self.study(study_id), replace(source, name=one_line(source.name))
        with_profile(self.saved(study_id).manifest, source)  # refuse before copying
        reading = ReadOptions(date_order=study.origin.options.get("date_order"))
        profile = replace(Profile.of_file(source.name, source), reading=reading)
        spans_of(profile, study.stresses, study.time_unit)
        study_id = self.duplicate(study_id).id if is_example(study_id) else study_id
        self.store.add_profile(study_id, source)
        return study_id, source.name

    def close(self) -> None:
        self.engine.close()

    def _changed(self, base: Saved, change: Change) -> ReadResult:
        def sources() -> list[Source]:
            known = zip(base.manifest.originals, self.sources(base), strict=True)
            kept = [source for original, source in known if original in change.manifest.originals]
            return [*kept, *change.added]

        result = self._read(change.manifest, sources)
        if change.added and result.table is None and not _has_remedy(result):
            result.unwrap()
        return result

    def _migrated(self, saved: Saved) -> Saved:
        """The stored record stays as it is until the study is next changed."""
        manifest = saved.manifest
        if manifest.version == VERSION:
            return saved
        read = self._reader(manifest, partial(self.sources, saved))
        key = (_key(manifest), manifest.fingerprint)
        with suppress(AddtError):  # a damaged study can still be renamed or deleted
            options = _unless_refused(self._options, key, lambda: migrated(manifest, read).options)
            return replace(saved, manifest=replace(manifest, options=options))
        return saved

    def _reader(self, manifest: Manifest, sources: Callable[[], Sequence[Source]]) -> Reader:
        return lambda options: self._read(replace(manifest, options=options), sources)

    def _profile_sources(self, saved: Saved) -> list[Source]:
        if not (profiles := saved.manifest.profiles):
            return []
        if is_example(saved.id):
            return study_file.profiles_in(source_at(self.gallery.example(saved.id).path))
        return self.store.sources(
            replace(saved, manifest=replace(saved.manifest, originals=profiles))
        )

    def _stamped(self, saved: Saved) -> tuple[Manifest, str]:
        return _stamp(saved.manifest, self.reading(saved))

    def _example(self, study_id: str) -> tuple[Manifest, list[Source]]:
        example = self.gallery.example(study_id)
        manifest, sources = self._examples.get(
            (study_id, example.path.stat().st_mtime_ns),
            lambda: study_file.contents_of(source_at(example.path)),
        )
        options = ReadOptions.from_dict({**manifest.options.to_dict(), **example.reading})
        return replace(manifest, name=one_line(example.title), options=options), sources

    def _read(self, manifest: Manifest, sources: Callable[[], Sequence[Source]]) -> ReadResult:
        names = [original.name for original in manifest.originals]
        logged, encoding = manifest.options.history_among(names), manifest.options.encoding

        def unpacked() -> tuple[Grid, ...]:
            tables = [(each, index) for index, each in enumerate(sources()) if index != logged]
            return tuple(grid for each, index in tables for grid in grids_of(each, index, encoding))

        def extracted() -> Extract:
            grids = _unless_refused(self._grids, (manifest.originals, logged, encoding), unpacked)
            log = sources()[logged] if logged else None
            return extract(grids, names, manifest.options, manifest.edits.corrections, log)

        def read() -> ReadResult:
            key = manifest.originals, manifest.options, manifest.edits.corrections
            found = _unless_refused(self._extracts, key, extracted)
            return screen(found, manifest.edits, manifest.name)

        return _unless_refused(self._readings, _key(manifest), read)


def is_example(study_id: str) -> bool:
    return study_id.startswith(PREFIX)


def _key(manifest: Manifest) -> tuple[object, ...]:
    return manifest.name, manifest.originals, manifest.options, manifest.edits


def _unless_refused(memo: Memo[Value], key: Hashable, compute: Callable[[], Value]) -> Value:
    """A refusal is not remembered, since a damaged file may be put right from a backup."""
    try:
        return memo.get(key, compute)
    except AddtError:
        memo.forget(key)
        raise


def _stamp(manifest: Manifest, result: ReadResult) -> tuple[Manifest, str]:
    """The manifest with the fingerprint of its readings, and their summary."""
    manifest = replace(manifest, version=VERSION)
    if result.study is None:
        return replace(manifest, fingerprint=""), NEEDS_ATTENTION
    return replace(manifest, fingerprint=fingerprint_of(result.study)), study_sentence(result.study)


def _has_remedy(result: ReadResult) -> bool:
    """Whether the reader's message names an option, which the Data page has a control for."""
    said = str(result.error)
    return isinstance(result.error, QuestionError) or without_flags(said) != said


def _is_hopeless(result: ReadResult) -> bool:
    """Whether no answer or correction on the Data page could make a study of it."""
    if result.study is not None or _has_remedy(result):
        return False
    return len(result.columns) < 2 or limits.READINGS.setting in str(result.error)
