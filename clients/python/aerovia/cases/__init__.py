"""Users' files to problems, and results to tables."""

from aerovia.cases.reader import Case, CaseError, read_case
from aerovia.cases.results import write_results

__all__ = ["Case", "CaseError", "read_case", "write_results"]
