"""Reading and writing instances, results and plans."""

from os import PathLike
from pathlib import Path

from scplan_core.errors import InputError
from scplan_core.files import json_format
from scplan_core.files.atomic import write_text
from scplan_core.instance import Instance
from scplan_core.result import Result


def load(path: str | PathLike[str]) -> Instance:
    """Read an instance from a file."""
    path = Path(path)
    try:
        return json_format.instance_from(json_format.read_document(path), path.stem)
    except InputError as error:
        raise error.at(path) from None


def save(item: Instance | Result, path: str | PathLike[str]) -> None:
    """Write an instance or a result, atomically."""
    if isinstance(item, Instance):
        document = json_format.instance_document(item)
    else:
        document = json_format.result_document(item)
    write_text(Path(path), json_format.to_json(document))
