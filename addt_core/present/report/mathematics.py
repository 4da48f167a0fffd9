"""The product's own TeX as a MathML tree, which a browser shows and `report.typ` typesets."""

import html
import re
from typing import Any
from xml.etree import ElementTree

Node = dict[str, Any]  # "tag", "attributes", and "text" or "children"

_GATHERED = re.compile(r"\\begin\{gathered\}(.*)\\end\{gathered\}", re.DOTALL)
_OPERATORS = {"~": "∼", "±": "±", "×": "×", "·": "⋅", "/": "/"}  # which come as identifiers


def lines_of(tex: str) -> list[Node]:
    """A tree for each line of a displayed formula."""
    gathered = _GATHERED.fullmatch(tex.strip())
    return [tree_of(line) for line in (gathered[1].split(r"\\") if gathered else [tex])]


def tree_of(tex: str) -> Node:
    from latex2mathml.converter import convert

    return _node(ElementTree.fromstring(convert(tex))[0])


def mathml(node: Node) -> str:
    attributes = "".join(f' {k}="{html.escape(v)}"' for k, v in node["attributes"].items())
    inside = html.escape(node["text"]) + "".join(map(mathml, node["children"]))
    if _is_function(node):  # TeX's thin space, which MathML leaves to the writer
        return f'<mo lspace="0.1em" rspace="0.17em">{inside}</mo>'
    return f"<{node['tag']}{attributes}>{inside}</{node['tag']}>"


def _is_function(node: Node) -> bool:
    return node["tag"] == "mo" and len(node["text"]) > 1 and node["text"].isalpha()


def _node(element: ElementTree.Element) -> Node:
    tag, text = element.tag.rpartition("}")[2], element.text or ""
    attributes = dict(element.attrib)
    if tag == "mi" and (text in _OPERATORS or len(text) > 1):
        tag, text = "mo", _OPERATORS.get(text, text)
    if text == "/":
        attributes |= {"lspace": "0", "rspace": "0"}
    if tag == "mi" and text.isupper() and not text.isascii():  # upright, as in TeX
        attributes["mathvariant"] = "normal"
    children = [_node(child) for child in element]
    return {"tag": tag, "attributes": attributes, "text": text, "children": children}
