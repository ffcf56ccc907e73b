"""Instances and results as JSON."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from scplan_core.errors import InputError, unknown
from scplan_core.instance import Instance
from scplan_core.models import get_model
from scplan_core.result import Result

FORMAT = 1
INSTANCE_KEYS = ("format", "model", "name", "sets", "parameters")


def read_document(path: Path) -> dict[str, Any]:
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"is not valid JSON: {error}") from error
    if not isinstance(document, dict):
        raise InputError("must hold a JSON object")
    return document


def instance_from(document: Mapping[str, Any], default_name: str) -> Instance:
    faults = [unknown("key", key, INSTANCE_KEYS) for key in document if key not in INSTANCE_KEYS]
    faults += [f"key {k!r} is missing" for k in INSTANCE_KEYS if k not in document and k != "name"]
    if faults:
        raise InputError(*faults)
    if document["format"] != FORMAT:
        raise InputError(f"has format {document['format']!r}; this version reads format {FORMAT}")
    name = str(document.get("name", default_name))
    return Instance(
        get_model(document["model"]).schema, name, document["sets"], document["parameters"]
    )


def instance_document(instance: Instance) -> dict[str, Any]:
    values = (FORMAT, instance.model, instance.name, instance.sets, instance.parameters)
    return dict(zip(INSTANCE_KEYS, values))


def result_document(result: Result) -> dict[str, Any]:
    document = {"format": FORMAT, "model": result.model, "instance": result.instance.name}
    keys = (
        "goal method reading solver seed seconds warnings status objectives value bound gap "
        "ideal anti_ideal weights costs settings details plan"
    )
    document |= {key: getattr(result, key) for key in keys.split()}
    if result.goal == "front":
        document["front"] = [{"objectives": p.objectives, "plan": p.plan} for p in result.front]
    if result.shadow_prices is not None:
        document["shadow_prices"] = {
            constraint: [{"labels": labels, "price": price} for labels, price in rows.items()]
            for constraint, rows in result.shadow_prices.items()
        }
    return document


def to_json(document: Mapping[str, Any]) -> str:
    """Strict JSON with one entry a line, two levels deep, so that a person can edit it."""

    def lines(value: Any, depth: int) -> str:
        if depth == 2 or not isinstance(value, Mapping) or not value:
            return json.dumps(value, allow_nan=False, ensure_ascii=False, default=_plain)
        indent = "\n" + " " * (depth + 1)
        entries = (f"{json.dumps(key)}: {lines(part, depth + 1)}" for key, part in value.items())
        return "{" + indent + f",{indent}".join(entries) + indent[:-1] + "}"

    return lines(document, 0) + "\n"


def _plain(value: object) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise TypeError(f"{type(value).__name__} cannot be written as JSON")
