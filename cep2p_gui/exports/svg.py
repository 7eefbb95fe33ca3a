"""Making Qt's SVG of a chart look the same in every viewer."""

import re
from xml.etree import ElementTree

_SVG = "http://www.w3.org/2000/svg"
_NUMBER = r"-?[\d.]+(?:e[+-]?\d+)?"
_POINT = re.compile(f"({_NUMBER}),({_NUMBER})")


def flattened(document: bytes) -> bytes:
    """With shapes moved from the chart's units into pixels.

    Left in the chart's units, hatching is stretched with the axes, and so are the lines in viewers
    that do not know `non-scaling-stroke`.
    """
    ElementTree.register_namespace("", _SVG)
    root = ElementTree.fromstring(document)
    for group in root.iter(f"{{{_SVG}}}g"):
        transform, hatched = group.get("transform"), group.get("fill", "").startswith("url")
        if transform and len(group) and all(_is_stretched(each, hatched) for each in group):
            matrix = [float(each) for each in re.findall(_NUMBER, group.attrib.pop("transform"))]
            for shape in group:
                _move(shape, matrix)
    return ElementTree.tostring(root, "utf-8", xml_declaration=True)


def _is_stretched(shape: ElementTree.Element, hatched: bool) -> bool:
    movable = shape.tag.endswith(("}path", "}polyline", "}rect"))
    return movable and (hatched or shape.get("vector-effect") == "non-scaling-stroke")


def _move(shape: ElementTree.Element, matrix: list[float]) -> None:
    def moved(point: re.Match[str]) -> str:
        (a, b, c, d, e, f), x, y = matrix, float(point[1]), float(point[2])
        return f"{a * x + c * y + e:.2f},{b * x + d * y + f:.2f}"

    if shape.tag.endswith("}rect"):
        x, y, width, height = (float(shape.attrib.pop(each)) for each in ("x", "y", "width", "height"))
        shape.tag = f"{{{_SVG}}}path"
        shape.set("d", f"M{x},{y} L{x + width},{y} L{x + width},{y + height} L{x},{y + height} Z")
    key = "d" if "d" in shape.attrib else "points"
    shape.set(key, _POINT.sub(moved, shape.attrib[key]))
    shape.attrib.pop("vector-effect", None)
