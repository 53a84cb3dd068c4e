"""An XML schema for presets, so that editors can complete names and show their help.

It describes the plain spelling. Agogic itself reads more loosely and checks more: see `agogic check`.
"""

import re
from collections.abc import Iterable, Mapping
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from agogic.models.base import Model
from agogic.models.parameters import Kind, Param
from agogic.models.table import models
from agogic.presets.grammar import DATING, FORMS, USE, Form, datable, written_models, written_params
from scripts.generate.table import NOTICE, span, summary

_DIGITS = r"[\-+]?[0-9]*[.,]?[0-9]+"
_LENGTH = rf"0|[\-+]?[0-9]+/[0-9]+[.t]?|({_DIGITS} ?)?bars?"


def schema() -> str:
    root = Element("xs:schema", {"xmlns:xs": "http://www.w3.org/2001/XMLSchema"})
    _document(root, NOTICE)
    _add(root, "element", name="preset", type="preset")
    for tag, form in FORMS.items():
        _form(root, tag, form)
    for model in written_models().values():
        _model(root, model)
    for name, attributes in (("use", USE), ("dating", DATING)):
        _texts(_add(root, "attributeGroup", name=name), attributes)
    _choice(_add(root, "group", name="models"), written_models())
    indent(root, " ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'


def _form(root: Element, tag: str, form: Form) -> None:
    content = _document(_add(root, "complexType", name=tag), form.help)
    if tag == "about":
        content.set("mixed", "true")
    if form.children or form.holds_models:
        choice = _choice(content, form.children, minOccurs="0", maxOccurs="unbounded")
        if form.holds_models:
            _add(choice, "group", ref="models")
    _texts(content, form.attributes, form.required)
    for param in written_params(models()[""]).values() if form.holds_general else ():
        if param.per_part or tag != "part":
            _parameter(content, param)


def _model(root: Element, model: Model) -> None:
    content = _document(_add(root, "complexType", name=model.name), summary(model))
    for param in written_params(model).values():
        _parameter(content, param)
    for group in ("use", "dating") if datable(model) else ("use",):
        _add(content, "attributeGroup", ref=group)


def _choice(parent: Element, tags: Iterable[str], **occurs: str) -> Element:
    choice = _add(parent, "choice", **occurs)
    for tag in tags:
        _add(choice, "element", name=tag, type=tag)
    return choice


def _texts(parent: Element, attributes: Mapping[str, str], required: Iterable[str] = ()) -> None:
    for name, help in attributes.items():
        use = "required" if name in required else "optional"
        _document(_add(parent, "attribute", name=name, type="xs:string", use=use), help)


def _parameter(parent: Element, param: Param) -> None:
    attribute = _document(_add(parent, "attribute", name=param.name), f"{param.help} ({span(param)})")
    if param.kind in (Kind.CHOICE, Kind.SWITCH):
        _restrict(attribute, "token", (("enumeration", word) for word in param.choices or ("on", "off")))
    elif param.kind is Kind.LENGTH:
        _restrict(attribute, "token", [("pattern", _LENGTH)])
    elif param.kind in (Kind.NUMBER, Kind.WHOLE):
        _number(attribute, param)


def _number(attribute: Element, param: Param) -> None:
    """A schema can check the range of a bare number, but only the form of one with its unit."""
    parent = _add(_add(attribute, "simpleType"), "union") if param.unit else attribute
    limits = [("minInclusive", f"{param.low:.10g}"), ("maxInclusive", f"{param.high:.10g}")]
    _restrict(parent, "integer" if param.kind is Kind.WHOLE else "double", limits)
    if param.unit:
        _restrict(parent, "token", [("pattern", f"{_DIGITS} ?{re.escape(param.unit)}")])


def _restrict(parent: Element, base: str, facets: Iterable[tuple[str, str]]) -> None:
    restriction = _add(_add(parent, "simpleType"), "restriction", base=f"xs:{base}")
    for facet, value in facets:
        _add(restriction, facet, value=value)


def _document(element: Element, text: str) -> Element:
    _add(_add(element, "annotation"), "documentation").text = text
    return element


def _add(parent: Element, tag: str, /, **attributes: str) -> Element:
    return SubElement(parent, f"xs:{tag}", attributes)
