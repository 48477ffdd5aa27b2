"""The package's messages on a page: the same words, with each flag as a button or a link to its field."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlencode

from markupsafe import Markup, escape

from bayesgeo.app.choices import place_name
from bayesgeo.readers.tables.headers import IGNORE
from bayesgeo.report import words
from bayesgeo.report.page import typeset

_FLAG = re.compile(
    r'(?<![\w-])--(?:(?P<flag>column|missing|beside|as-clay|leave-out) "(?P<quoted>.+?)"(?=[.,]?(?: |$))'
    r"|(?P<short>decimal|pair-within|pair-distance|as-clay|leave-out|column) "
    r"(?P<word>all\b|LAYER|HEADER=NAME|[.,](?!\d)|\S*\d\b)"
    r"|(?P<bare>[a-z]+(?:-[a-z]+)*))|`bayesgeo inspect`"
)
# Each flag's field: its label, and the step and pane where it is.
_FIELDS = {
    "water-table": ("Water table", "check"),
    "unit-weight": ("Unit weight", "check"),
    "cone-unit-weight": ("Unit weight from the cone", "check"),
    "area-ratio": ("Area ratio", "check"),
    "beside": ("Pairs with soundings", "check?pane=pairs"),
    **{name: (name.capitalize(), "check?pane=options") for name in ("encoding", "decimal", "site", "layer")},
    "location": ("Only these holes", "check?pane=options"),
    "as-clay": ("Take this layer as clay", "check?pane=options"),
    "define-layer": ("Layers of your own", "layers"),
    "keep-wild": ("Keep wild values", "values"),
}
_IN_WORDS = {"column": "the column's list", "sheet": "their tick boxes"}


@dataclass(frozen=True)
class Speaker:
    """Turns a message into markup. All that came from the user is escaped."""

    # Its path is of no use to the user.
    folder: Path
    # The file and sheet whose columns the message is about.
    place: str = ""
    # The layer that it is about, counted from the top. A row's short name is its own only within that.
    layer: int = 0
    # Whether to write the package's names as symbols, as the report does.
    symbols: bool = False

    def __call__(self, message: str) -> Markup:
        message, parts, done = message.replace(f"{self.folder}{os.sep}", ""), [], 0
        for found in _FLAG.finditer(message):
            before = message[done : found.start()]
            if found["bare"] not in _FIELDS:
                before = re.sub(r"\bgive $", "choose ", before)
            parts += [self._text(" and " if before == " " else before), self._control(found)]
            done = found.end()
        return Markup().join([*parts, self._text(message[done:])])

    def _text(self, text: str) -> Markup:
        return typeset(words.spoken(text)) if self.symbols else escape(text)

    def _control(self, found: re.Match[str]) -> Markup:
        flag, given = found["flag"] or found["short"] or found["bare"], found["quoted"] or found["word"] or ""
        key, _, value = given.rpartition("=")
        if not flag:
            return _link("Check", "check")
        if flag == "column" and key not in ("", "HEADER"):
            name, *rest = value.split(":")
            label = f"leave out “{key}”" if name == IGNORE else f"“{key}” is {' in '.join([name, *rest])}"
            return _button(label, "enter", name="columns", key=place_name(self.place, key), value=value)
        if flag == "missing" and given:
            return _button(f"“{given}” is no value", "enter", name="missing", key=given)
        if flag == "beside" and given:
            return _button(f"{value} is beside {key}", "beside", key=key, value=value)
        if flag == "as-clay" and given not in ("", "LAYER"):
            return _button(f"take {given} as clay", "enter", name="as_clay", key=given)
        if flag == "leave-out" and given:
            return _link(f"Leave out {given}", "layers?" + urlencode({"row": given, "of": self.layer}))
        if flag == "decimal" and given:
            return _button(f"a decimal {'point' if given == '.' else 'comma'}", "set", name=flag, value=given)
        if flag in ("pair-within", "pair-distance") and given:
            label = f"pair up to {given} m {'in depth' if flag == 'pair-within' else 'apart'}"
            return _button(label, "set", name=flag.replace("-", "_"), value=given)
        if flag == "one-site":
            return _button("take all as one site", "set", name="one_site", value="yes")
        if flag in _FIELDS:
            return _link(*_FIELDS[flag], flag.replace("-", "_"))
        return escape(_IN_WORDS.get(flag, found[0]))


def _button(label: str, action: str, **fields: str) -> Markup:
    template = Markup('<button type="button" class="offer" data-do="{}" data-fields="{}">{}</button>')
    return template.format(action, urlencode(fields), label)


def _link(label: str, address: str, field: str = "") -> Markup:
    return Markup('<a href="#{}" data-field="{}">{}</a>').format(address, field, label)
