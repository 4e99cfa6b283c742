"""Users' files to problems, and results to tables."""

from aerovia.cases.reader import Case, CaseError, read_case

__all__ = ["Case", "CaseError", "read_case"]
