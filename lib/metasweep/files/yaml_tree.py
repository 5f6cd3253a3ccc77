"""YAML as mappings, lists and plain text.

Scalars stay text, so that the setting decides what `26e9`, `010` or `no` mean and YAML 1.1 does not.
"""

import re
from pathlib import Path
from typing import Any

import yaml

from metasweep.files.text import read_text

SIZE_LIMIT = 2_000_000
_MOST_VALUES = 300_000
_DEEPEST = 20
_MERGE = "tag:yaml.org,2002:merge"


def read_yaml(path: Path) -> Any:
    # Text pasted from a web page is indented with no-break spaces, and a word processor curls its quotes.
    text = read_text(path, SIZE_LIMIT).translate({0xA0: " ", 0x200B: None, 0xFEFF: None})
    text = re.sub(r"(?m)(: +)[“‘]([^\"“”‘’\n]*)[”’]", r'\1"\2"', text)
    text = re.sub(r"(?m)(?<=\S)[ \t]+$|^[ \t]+$", "", text)
    text = re.sub(r"(?<=\S)\t+", " ", text)
    try:
        root = yaml.compose(text, Loader=yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        raise ValueError(_syntax_message(path, text, error)) from None
    except (yaml.YAMLError, RecursionError) as error:
        cause = "it is nested too deeply" if isinstance(error, RecursionError) else str(error).splitlines()[0]
        raise ValueError(f"{path} is not valid YAML: {cause}") from None
    return None if root is None else _Builder(path).build(root, ())


def _syntax_message(path: Path, text: str, error: yaml.MarkedYAMLError) -> str:
    mark = error.problem_mark or error.context_mark
    number = mark.line + 1 if mark else 1
    line = [*text.split("\n"), ""][number - 1]
    hint = "check the indentation and the brackets, and quote text that contains ': '"
    if line.lstrip(" ").startswith("\t"):
        hint = "indent with spaces, not tabs"
    return f"{path}, line {number}: {error.problem}; {hint}"


class _Builder:
    def __init__(self, path: Path) -> None:
        self.path, self.count = path, 0

    def build(self, node: yaml.Node, where: tuple[str, ...]) -> Any:
        self.count += 1
        if self.count > _MOST_VALUES or len(where) > _DEEPEST:
            raise ValueError(
                f"{self.path} expands to more than {_MOST_VALUES:,} values or {_DEEPEST} levels; "
                "put a long list of points in a CSV file"
            )
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item, (*where, str(index))) for index, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            return self.mapping(node, where)
        return None if node.tag.endswith(":null") else node.value

    def mapping(self, node: yaml.MappingNode, where: tuple[str, ...]) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        lines: dict[str, int] = {}
        for key, value in node.value:
            line = key.start_mark.line + 1
            if not isinstance(key, yaml.ScalarNode):
                raise ValueError(f"{self.path}, line {line}: a setting's name must be a word")
            name = key.value.strip()
            built = self.build(value, (*where, name))
            if key.tag == _MERGE:
                for source in reversed(built if isinstance(built, list) else [built]):
                    if not isinstance(source, dict):
                        raise ValueError(f"{self.path}, line {line}: '<<' can merge only a group of settings")
                    merged |= source
            elif name in own:
                raise ValueError(
                    f"{'.'.join((*where, name))}: given twice, on lines {lines[name]} and {line}; remove one"
                )
            else:
                own[name], lines[name] = built, line
        return merged | own
