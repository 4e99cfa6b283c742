"""Writes Grafana's dashboards from their short descriptions, and the alert rules as an operator's object."""

import json
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

DEPLOY = Path(__file__).resolve().parent
DASHBOARDS = ("service", "solvers")

_DATASOURCE = {"type": "prometheus", "uid": "${datasource}"}
_GRID_WIDTH = 24
# Jobs come minutes apart, so a percentile over Grafana's own short window would be mostly gaps.
_WINDOWS = ("5m", "15m", "1h", "6h")

Json = dict[str, Any]


def generated() -> dict[Path, str]:
    files = {DEPLOY / "k8s/overlays/production/alerts.yaml": _prometheus_rule()}
    for name in DASHBOARDS:
        source = yaml.safe_load((DEPLOY / f"grafana/{name}.yaml").read_text())
        files[DEPLOY / f"grafana/dashboards/{name}.json"] = (
            json.dumps(_dashboard(name, source), indent=1) + "\n"
        )
    return files


def _prometheus_rule() -> str:
    """Kustomize cannot put a plain file inside an object."""
    rules = (DEPLOY / "prometheus/alerts.yaml").read_text()
    head = {
        "apiVersion": "monitoring.coreos.com/v1",
        "kind": "PrometheusRule",
        "metadata": {"name": "aerovia"},
    }
    spec = textwrap.indent(rules[rules.index("groups:") :], "  ")
    return (
        f"# Generated from deploy/prometheus/alerts.yaml by `make generate`.\n{yaml.dump(head)}spec:\n{spec}"
    )


def _dashboard(name: str, source: Json) -> Json:
    return {
        "uid": f"aerovia-{name}",
        "title": source["title"],
        "description": source["description"],
        "tags": ["aerovia"],
        "schemaVersion": 39,
        "time": {"from": "now-3h", "to": "now"},
        "refresh": "30s",
        # One crosshair for all panels.
        "graphTooltip": 1,
        "links": [{"type": "dashboards", "tags": ["aerovia"], "title": "Aerovia", "keepTime": True}],
        "templating": {"list": list(_variables(source["variables"]))},
        "panels": [{"id": number, **panel} for number, panel in enumerate(_rows(source["rows"]), 1)],
    }


def _variables(queries: dict[str, str]) -> Iterator[Json]:
    yield {"name": "datasource", "label": "Data source", "type": "datasource", "query": "prometheus"}
    for name, query in queries.items():
        yield {
            "name": name,
            "label": name.capitalize(),
            "type": "query",
            "datasource": _DATASOURCE,
            "query": query,
            # When the time range changes.
            "refresh": 2,
            "sort": 1,
            "multi": True,
            "includeAll": True,
            "allValue": ".+",
            "current": {"text": "All", "value": "$__all"},
        }
    options = [{"text": window, "value": window, "selected": window == _WINDOWS[0]} for window in _WINDOWS]
    yield {
        "name": "window",
        "label": "Window",
        "type": "interval",
        "query": ",".join(_WINDOWS),
        "current": options[0],
        "options": options,
    }


def _rows(rows: dict[str, list[Json]]) -> Iterator[Json]:
    top = 0
    for title, panels in rows.items():
        place = {"x": 0, "y": top, "w": _GRID_WIDTH, "h": 1}
        yield {"type": "row", "title": title, "collapsed": False, "panels": [], "gridPos": place}
        width, height = _GRID_WIDTH // len(panels), 4 if panels[0].get("type") == "stat" else 9
        for column, panel in enumerate(panels):
            yield _panel(panel, {"x": column * width, "y": top + 1, "w": width, "h": height})
        top += 1 + height


def _panel(panel: Json, place: Json) -> Json:
    kind = panel.get("type", "timeseries")
    style, options = _stat(panel) if kind == "stat" else _graph(panel)
    queries = _spread(panel["spread"]) if "spread" in panel else panel["queries"]
    return {
        "type": kind,
        "title": panel["title"],
        "description": panel["about"],
        "gridPos": place,
        "datasource": _DATASOURCE,
        "fieldConfig": {"defaults": {"unit": panel.get("unit", "short"), "min": 0, **style}, "overrides": []},
        "options": options,
        "targets": [
            {
                "refId": chr(ord("A") + number),
                "datasource": _DATASOURCE,
                "expr": query,
                "legendFormat": legend,
                "instant": kind == "stat",
                "range": kind != "stat",
            }
            for number, (legend, query) in enumerate(queries.items())
        ],
    }


def _spread(histogram: str) -> dict[str, str]:
    buckets = f'sum by (kind, le) (rate({histogram}_bucket{{kind=~"$kind"}}[$window]))'
    return {
        "{{kind}}, median": f"histogram_quantile(0.5, {buckets})",
        "{{kind}}, 95%": f"histogram_quantile(0.95, {buckets})",
    }


def _stat(panel: Json) -> tuple[Json, Json]:
    steps = [{"color": name, "value": start} for name, start in panel.get("colours", {"blue": None}).items()]
    style = {
        "color": {"mode": "thresholds"},
        "thresholds": {"mode": "absolute", "steps": steps},
        "noValue": "-",
    }
    return style, {"reduceOptions": {"calcs": ["lastNotNull"]}, "colorMode": "value", "graphMode": "none"}


def _graph(panel: Json) -> tuple[Json, Json]:
    stacked = panel.get("stacked", False)
    lines = {"fillOpacity": 30 if stacked else 0, "stacking": {"mode": "normal" if stacked else "none"}}
    legend = {
        "showLegend": True,
        "displayMode": "table",
        "placement": "bottom",
        "calcs": ["lastNotNull", "max"],
    }
    return (
        {"color": {"mode": "palette-classic"}, "custom": lines},
        {"legend": legend, "tooltip": {"mode": "multi", "sort": "desc"}},
    )


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text)
