"""Reads a case: a folder, a YAML or JSON file, or a workbook."""

import gc
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from operator import attrgetter
from pathlib import Path
from typing import Any

from aerovia.cases.binding.draft import Draft
from aerovia.cases.binding.fill import fill
from aerovia.cases.binding.overrides import override_keys
from aerovia.cases.faults import MAX_LISTED, Refusal, Remarks
from aerovia.cases.fields.schema import KINDS, resolve
from aerovia.cases.tables.sources import Files, read_files
from aerovia.cases.tables.table import Table
from aerovia.kinds import kind_named
from aerovia.v1.common_pb2 import Finding
from aerovia.v1.jobs_pb2 import Problem


class Case:
    """A problem that was read from files, and the way back from its fields to them."""

    def __init__(self, draft: Draft) -> None:
        self.problem: Problem = draft.problem
        self.warnings: list[str] = draft.remarks.warnings
        # By file or sheet, the columns that the key `columns` leaves out.
        self.ignored_columns: dict[str, list[str]] = draft.remarks.ignored_columns
        self._draft = draft

    def locate(self, path: str) -> str:
        """Where a field was written, such as `legs.csv, row 4, column origin` for `legs[2].origin`.

        The path may start with `problem.<kind>.`, as those from the service do.
        """
        return self._draft.layout.find(_inside(path))[0]


class CaseError(Exception):
    """A case that cannot be read. Each of its `faults` names a place and a cause."""

    def __init__(self, faults: Sequence[str], draft: Draft | None = None) -> None:
        self.faults = list(dict.fromkeys(faults))
        if len(faults) >= MAX_LISTED:
            self.faults.append("There may be more faults; mend these first.")
        super().__init__("\n".join(self.faults))
        self._draft = draft if draft and not draft.remarks.has_holes else None

    @property
    def readable(self) -> Problem | None:
        """The problem without its faulty cells, unless too much is missing for it to be worth validating."""
        return self._draft.problem if self._draft else None

    def further_faults(self, findings: Iterable[Finding]) -> list[str]:
        """The faults that validation found in `readable`, but not those that only echo the reader's."""
        if not self._draft:
            return []
        found = []
        for finding in findings:
            path = _inside(finding.field)
            where, is_filled = self._draft.layout.find(path)
            is_echo = any(fault.startswith(f"{where}: ") for fault in self.faults)
            is_whole = re.split(r"[.\[]", path)[0] not in self._draft.troubled
            if path and not is_echo and (is_whole or (is_filled and "." in path)):
                found.append(f"{where}: {finding.message}")
        return found


def _inside(path: str) -> str:
    return re.sub(rf"^problem(\.({'|'.join(KINDS)}))?(\.|$)", "", path)


def read_case(path: str | os.PathLike[str], overrides: Mapping[str, object] | None = None) -> Case:
    """Reads a case, or raises `CaseError` with every fault in its files.

    An override's key may be dotted or in a sister unit. Its value is read as YAML if it is text.
    Whether the problem makes sense is for the service to say.
    """
    return Case(CaseFiles.at(Path(path)).draft(overrides or {}))


@contextmanager
def no_collecting() -> Iterator[None]:
    """Looking for cycles among a large case's cells, which have none, takes a third of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _is_density(kg_per_l: float) -> bool:
    return 1e-6 < kg_per_l < 1e6


class CaseFiles:
    """A case's files, parsed once for any number of variants."""

    def __init__(self, files: Files, is_from_page: bool = False) -> None:
        self._files = files
        self._is_from_page = is_from_page
        self._drafts: dict[tuple[float, bytes], Draft] = {}

    @classmethod
    @no_collecting()
    def at(cls, path: Path) -> "CaseFiles":
        remarks = Remarks()
        try:
            return cls(read_files(path, remarks))
        except Refusal as refusal:
            raise CaseError([*remarks.faults, str(refusal)]) from refusal

    @no_collecting()
    def draft(self, overrides: Mapping[str, object], scenario: Table | None = None) -> Draft:
        remarks, kind = Remarks(), kind_named(self._files.kind)
        layers = [override_keys(overrides, KINDS[self._files.kind], remarks)] if overrides else []
        layers += [scenario] if scenario else []
        try:
            draft = self._overridden(layers, 0.0)
            # The density may come after the volumes that it converts, or from an override.
            if draft.volumes and _is_density(density := attrgetter(kind.density_field)(draft.message)):
                draft = self._overridden(layers, density)
        except Refusal as refusal:
            raise CaseError([*self._files.remarks.faults, *remarks.faults, str(refusal)]) from refusal
        if draft.volumes and not draft.density_kg_per_l:
            cause = f"a volume needs the fuel's density: give {kind.density_field}, above 0"
            draft.remarks.refuse(Refusal(f"{draft.volumes[0]}: {cause}"))
        kind.keep_units(draft, self._is_from_page)
        if not remarks.faults and not draft.remarks.faults:
            kind.finish_reading(draft)
        if faults := remarks.faults + draft.remarks.faults:
            raise CaseError(faults, draft)
        return draft

    def _overridden(self, layers: list[Table], density_kg_per_l: float) -> Draft:
        files = self._files
        settings = plain_keys(files.kind, [files.keys, *layers] if files.own_files else [])
        key = (density_kg_per_l, settings.SerializeToString())
        if key not in self._drafts:
            self._drafts[key] = self._as_written(density_kg_per_l, settings)
        # A large case is worth copying only where further variants may start from it.
        draft = self._drafts[key].copy() if layers else self._drafts.pop(key)
        for keys in layers:
            fill(draft, keys, overriding=True)
        return draft

    def _as_written(self, density_kg_per_l: float, settings: Any) -> Draft:
        files = self._files
        draft = Draft(files.kind, density_kg_per_l, files.remarks.copy())
        own = [column for file in files.own_files for column in file.keys(settings, draft.remarks)]
        fill(draft, replace(files.keys, columns=[*files.keys.columns, *own]))
        inline = {
            target.path for each in files.keys.columns if (target := resolve(settings.DESCRIPTOR, each.name))
        }
        for column, remarks in files.later_tables:
            has_rows = column.is_filled(0) or bool(remarks.faults)
            if has_rows and column.name in inline:
                draft.remarks.fault(
                    column.where(0), f"is given twice, also in {files.keys.source.name} or another file"
                )
            elif has_rows and (why := kind_named(files.kind).why_unused(draft.message, column.name)):
                draft.remarks.warn(column.where(0), f"is not read, since {why}")
            else:
                draft.remarks.add(remarks)
                fill(draft, replace(files.keys, columns=[column]))
                inline.add(column.name)
        return draft


def plain_keys(kind: str, layers: Sequence[Table]) -> Any:
    """A problem with only the keys that hold a single value. Their faults are found when all is read."""
    draft = Draft(kind, 0.0, Remarks())
    for keys in layers:
        targets = ((column, resolve(KINDS[kind], column.name)) for column in keys.columns)
        columns = [column for column, target in targets if target and not target.fields[0].message_type]
        fill(draft, replace(keys, columns=columns), overriding=True)
    return draft.message
