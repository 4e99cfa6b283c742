"""Reads a case, led by the schema's descriptors."""

import csv
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from aerovia.v1.jobs_pb2 import Problem

LB, GAL = 0.45359237, 3.785411784


class CaseError(Exception):
    def __init__(self, faults: list[str]) -> None:
        super().__init__("\n".join(faults))
        self.faults = faults


@dataclass
class Case:
    problem: Problem
    warnings: list[str] = field(default_factory=list)

    def locate(self, path: str) -> str:
        return path


def read_case(path: str | Path, overrides: Mapping[str, object] | None = None) -> Case:
    path = Path(path)
    tree = yaml.load((path / "case.yaml" if path.is_dir() else path).read_bytes(), yaml.CBaseLoader)
    for table in path.glob("*.csv"):
        tree[table.stem] = _rows(table)
    for key, value in (overrides or {}).items():
        *parents, last = key.split(".")
        node = tree
        for parent in parents:
            node = node.setdefault(parent, {})
        node[last] = yaml.load(value if isinstance(value, str) else yaml.dump(value), yaml.CBaseLoader)
    aircraft = tree["aircraft"] if isinstance(tree.get("aircraft"), dict) else {}
    density = float(aircraft.get("fuel_density_kg_per_l", 0))
    density = density or float(aircraft.get("fuel_density_lb_per_gal", "nan")) * LB / GAL
    problem = Problem()
    _fill(getattr(problem, tree.pop("kind")), tree, density)
    return Case(problem)


def _rows(table: Path) -> list[dict[str, str]]:
    rows = list(csv.DictReader(table.read_text("utf-8").splitlines()))
    years = [name for name in rows[0] if name.isdigit()]
    if not years:
        return rows
    return [
        {**{key: row[key] for key in row if key not in years}, "year": year, "seats": row[year]}
        for row in rows
        for year in years
    ]


def _resolve(message: Any, key: str, density: float) -> tuple[Any, float]:
    sisters = {
        "$": ("", 1.0),
        "_lb_per_gal$": ("_kg_per_l", LB / GAL),
        "_per_l$": ("_per_kg", 1 / density),
        "_per_gal$": ("_per_kg", 1 / density / GAL),
        "_per_lb$": ("_per_kg", 1 / LB),
        "_lb(?=_|$)": ("_kg", LB),
        "_l(?=_|$)": ("_kg", density),
        "_gal(?=_|$)": ("_kg", density * GAL),
        "_in$": ("_m", 0.0254),
        "_nm$": ("_km", 1.852),
    }
    for pattern, (unit, factor) in sisters.items():
        if found := message.DESCRIPTOR.fields_by_name.get(re.sub(pattern, unit, key)):
            return found, factor
    raise CaseError([f"{key} is not a field of {message.DESCRIPTOR.name}"])


def _fill(message: Any, tree: dict[str, Any], density: float) -> None:
    message.SetInParent()
    for key, value in tree.items():
        found, factor = _resolve(message, key, density)
        target = getattr(message, found.name)
        if value == "":
            continue
        if found.message_type and found.message_type.GetOptions().map_entry:
            entry = found.message_type.fields_by_name["value"]
            target.update({name: _scalar(entry, item, factor) for name, item in value.items()})
        elif found.message_type and found.is_repeated:
            for row in value:
                _fill(target.add(), row, density)
        elif found.message_type:
            _fill(target, value, density)
        elif found.is_repeated:
            items = value.split(";") if isinstance(value, str) else value
            target.extend(_scalar(found, item, factor) for item in items)
        else:
            setattr(message, found.name, _scalar(found, value, factor))


def _scalar(found: Any, text: str, factor: float) -> Any:
    if found.enum_type:
        return next(choice.number for choice in found.enum_type.values if choice.name.endswith(text.upper()))
    if found.type == found.TYPE_BOOL:
        return text.lower() in ("yes", "true", "1")
    if found.type == found.TYPE_STRING:
        return text
    return float(text) * factor if found.type == found.TYPE_DOUBLE else int(text)
