"""Small cases, written as files."""

import io
import zipfile

import openpyxl
import pytest

from aerovia.cases import CaseError, read_case


def folder(path, head, **tables):
    """`head` is the text of case.yaml, or just a kind."""
    path.mkdir(exist_ok=True)
    (path / "case.yaml").write_text(head if ":" in head else f"kind: {head}\n", "utf-8")
    for name, content in tables.items():
        (path / f"{name}.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def workbook(path, kind, edit=lambda book: None, keys=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in {"case": [("kind", kind), *keys], **sheets}.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    edit(book)
    book.save(path / "case.xlsx")
    return path / "case.xlsx"


def rewrite(path, part, change):
    """Changes the bytes of one part of a workbook."""
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    parts[part] = change(parts[part])
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as out:
        for name, content in parts.items():
            out.writestr(name, content)
    return path


def read(path, overrides=None):
    """The problem of the case's own kind."""
    problem = read_case(path, overrides).problem
    return getattr(problem, problem.WhichOneof("kind"))


def faults(path, overrides=None):
    with pytest.raises(CaseError) as refusal:
        read_case(path, overrides)
    return refusal.value.faults


def fault(path, overrides=None):
    [only] = faults(path, overrides)
    return only
