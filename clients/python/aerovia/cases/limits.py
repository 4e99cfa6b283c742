"""Limits on what is read, far above real use, so that a runaway file gets a quick refusal."""

MAX_FILE_BYTES = 100_000_000
MAX_YAML_BYTES = 30_000_000
MAX_UNPACKED_BYTES = 300_000_000
# Real sheets shrink to about a tenth.
MAX_COMPRESSION = 200
MAX_TABLES = 200
MAX_ROWS = 5_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 25_000_000
MAX_CELL_CHARACTERS = 32_767
MAX_DEPTH = 20
MAX_ALIASED_VALUES = 200_000
MAX_SCENARIOS = 200
