"""Generates Python from the protos. With --check, fails if what is committed is stale."""

import os
import sys
import sysconfig
import tempfile
from importlib.resources import files
from pathlib import Path

from grpc_tools import protoc

ROOT = Path(__file__).resolve().parent.parent
PROTOS = ROOT / "protos"
CLIENT = ROOT / "clients/python"
SERVICES = ROOT / "services"


def compile_protos(*arguments: object) -> None:
    includes = [f"-I{PROTOS}", f"-I{SERVICES}", f"-I{files('grpc_tools') / '_proto'}"]
    if protoc.main(["protoc", *includes, *map(str, arguments)]):
        sys.exit("protoc failed")


def generate(out: Path) -> dict[Path, bytes]:
    """The content of each generated file, by the path where it belongs."""
    client, services = out / "client", out / "services"
    (client / "aerovia/v1").mkdir(parents=True)
    services.mkdir()
    public = sorted(PROTOS.glob("aerovia/v1/*.proto"))
    # Generated modules drop the comments, which the workbook's notes and the manual's tables need.
    commented = [f"--descriptor_set_out={client}/aerovia/v1/schema.binpb", "--include_source_info"]
    compile_protos(f"--python_out={client}", f"--mypy_out=quiet:{client}", *commented, *public)
    compile_protos(f"--grpc_python_out={client}", PROTOS / "aerovia/v1/jobs.proto")
    if private := sorted(SERVICES.rglob("*.proto")):
        compile_protos(f"--python_out={services}", f"--mypy_out=quiet:{services}", *private)
    return {
        home / path.relative_to(folder): path.read_bytes()
        for folder, home in ((client, CLIENT), (services, SERVICES))
        for path in folder.rglob("*")
        if path.is_file()
    }


def main() -> None:
    os.environ["PATH"] = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    with tempfile.TemporaryDirectory() as out:
        wanted = generate(Path(out))
    stale = [path for path, content in wanted.items() if not path.exists() or path.read_bytes() != content]
    orphans = [path for home in (CLIENT, SERVICES) for path in home.rglob("*_pb2*.py*")]
    orphans = [path for path in orphans if path not in wanted and path.suffix != ".pyc"]
    if "--check" in sys.argv:
        if names := [str(path.relative_to(ROOT)) for path in stale + orphans]:
            sys.exit(f"Stale generated code; run `make generate`: {', '.join(names)}")
        return
    for path in stale:
        path.write_bytes(wanted[path])
    for path in orphans:
        path.unlink()


if __name__ == "__main__":
    main()
