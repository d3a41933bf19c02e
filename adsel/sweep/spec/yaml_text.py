"""YAML, read as its writer meant it, and within limits."""

import re
from pathlib import Path
from typing import Any, ClassVar

import yaml

from adsel.basics.errors import InputError

MOST_BYTES = 1_000_000
MOST_VALUES = 1_000_000


class _Loader(yaml.SafeLoader):
    """A loader with stricter scalars. PyYAML reads `0042` as 34, `no` as false, `1e-2` as text."""

    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {}  # type: ignore[misc]


for _tag, _pattern in {
    "null": r"~|null|",
    "bool": r"[Tt]rue|[Ff]alse",
    "int": r"-?(0|[1-9]\d{0,30})",
    "float": r"-?(\d+\.\d*|\.\d+)([eE][-+]?\d+)?|-?\d+[eE][-+]?\d+",
    "merge": r"<<",
}.items():
    _Loader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(f"({_pattern})$"), None)


def read_yaml(path: Path) -> Any:
    try:
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}.") from None
    if len(content) > MOST_BYTES:
        raise InputError(f"is larger than a spec's limit of {MOST_BYTES:,} bytes.")
    return parse_yaml(content)


def parse_yaml(content: str | bytes) -> Any:
    try:
        loader = _Loader(content)
        root = loader.get_single_node()
        if root is None:
            return None
        if _expanded_size(root, {}) > MOST_VALUES:
            raise InputError(f"its aliases expand past the limit of {MOST_VALUES:,} values.")
        return loader.construct_document(root)
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise InputError(f"{line}not valid YAML: {error.problem}.") from None
    except yaml.YAMLError:
        raise InputError("is not YAML text. Save it as UTF-8.") from None
    except RecursionError:
        raise InputError("is nested too deeply, or has an alias inside itself.") from None
    except InputError:
        raise
    except (ValueError, KeyError, AttributeError) as error:  # as from `!!int ten`
        raise InputError(f"has a value that does not fit its tag: {error}.") from None


def _expanded_size(node: yaml.Node, sizes: dict[int, int]) -> int:
    """Count the values that a node stands for, and refuse a key that is given twice."""
    if id(node) not in sizes:
        children = node.value if isinstance(node, yaml.SequenceNode) else []
        if isinstance(node, yaml.MappingNode):
            children = [child for pair in node.value for child in pair]
            keys = set()
            for key in (key for key, _ in node.value if isinstance(key, yaml.ScalarNode)):
                if key.value in keys:
                    raise InputError(f"line {key.start_mark.line + 1}: {key.value} is given twice.")
                keys.add(key.value)
        sizes[id(node)] = 1 + sum(_expanded_size(child, sizes) for child in children)
    return sizes[id(node)]
