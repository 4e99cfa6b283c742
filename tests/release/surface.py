"""Everything public that is not in the protos, as a set of lines."""

import inspect
from importlib import import_module

import typer.main
from prometheus_client.metrics import MetricWrapperBase

from aerovia.cli.main import app

PACKAGES = ("aerovia.client", "aerovia.cases", "aerovia.report")
WITH_METRICS = ("gateway.metrics", "worker.metrics", "jobs.metrics", "jobs.connection")


def surface():
    return {*commands(), *python_names(), *metrics()}


def commands():
    for name, command in typer.main.get_command(app).commands.items():
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        for position, argument in enumerate(arguments, 1):
            yield f"aerovia {name}: argument {position} is {argument.metavar}"
        for option in command.params:
            if option not in arguments:
                yield f"aerovia {name} {option.opts[0]}"
            if option.envvar:
                yield f"aerovia {name} reads {option.envvar}"


def python_names():
    for package in map(import_module, PACKAGES):
        for name in package.__all__:
            yield from described(f"{package.__name__}.{name}", getattr(package, name))


def described(path, thing):
    yield path
    if inspect.isclass(thing):
        for name, member in vars(thing).items():
            if not name.startswith("_") or (name == "__init__" and path.startswith("aerovia.client.")):
                yield from described(f"{path}.{name}", member)
    elif inspect.isfunction(thing):
        for position, parameter in enumerate(inspect.signature(thing).parameters.values()):
            place = "keyword" if parameter.kind == parameter.KEYWORD_ONLY else f"argument {position}"
            need = "" if parameter.default is parameter.empty else ", optional"
            if parameter.name != "self":
                yield f"{path}: {place} is {parameter.name}{need}"


def metrics():
    for module in WITH_METRICS:
        for value in vars(import_module(f"aerovia.{module}")).values():
            if isinstance(value, MetricWrapperBase):
                yield f"{value._type} {value._name} by ({', '.join(value._labelnames)})"
