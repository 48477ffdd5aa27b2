"""How two results differ: in a number, in words only, or by a part that is new. It serves against_commit.py.

A result is first taken apart into what JSON can hold. An array or a picture becomes one number, its digest. Then:

- A number is compared bit for bit with the one at the same path. A list may not grow by an item that has a number.
- The numbers inside a text are compared in order, as they are written. Digits in a name, as in BH2, count too.
- The texts under a key `notes` may change places. Each is paired with the one most like it, and compared as a text.
- A key that was not there is a new part, and so is a note with no partner.
"""

import csv
import difflib
import hashlib
import html
import json
import os
import re
import tomllib
import zipfile
from collections import Counter
from dataclasses import dataclass, field

import h5py
import numpy as np
import openpyxl
import pandas as pd

# A hyphen after a word or another hyphen is no sign, and the 3 of <h3> is no number.
NUMBER = re.compile(
    r"(?:(?<![\w-])[-−+])?(?:(?<!<h)(?<!</h)\.?\d+(?:,\d{3}(?!\d))*(?:\.\d+)?(?:[eE][-−+]?\d+)?|\b(?:nan|inf)\b)"
)
PICTURE = re.compile(r"data:image/png;base64,[\w+/=]*")
NOTES_ON_THE_PAGE = re.compile(r"(<h3[^>]*>(?:Points to check|Remarks)</h3>\s*<ul[^>]*>)(.*?)(</ul>)", re.DOTALL)
# What the readers said stands in two lists, of which a note's gravity chooses. A list with no item is not printed.
NOTES_ON_THE_FILES = re.compile(
    r"(?:<h3>Points from reading the files</h3>|(?<=with its line in the file\.</p>))\s*<ul[^>]*>(.*?)</ul>\s*",
    re.DOTALL,
)
# The rows of the sheet Record that are not notes.
NOT_NOTES = ("item", "bayesgeo version", "seed", "SHA-256", "assumption")
# Two notes that share this much of their words are one note, whatever their numbers.
ALIKE = 0.6
# The characters that are shown on either side of a change.
CONTEXT = 60


def digest(content):
    return int.from_bytes(hashlib.sha256(content).digest()[:16])


def plain(value):
    """For `json.dumps`, which writes a float so that it reads back the same."""
    if isinstance(value, pd.Series):
        value = value.to_frame()
    if isinstance(value, pd.DataFrame):
        return {"index": value.index.tolist(), **by_column(value.columns, value.to_numpy(dtype=object).tolist())}
    if isinstance(value, np.ndarray) and value.dtype.kind in "biufc":
        return {"shape": value.shape, "digest": digest(value.dtype.str.encode() + value.tobytes())}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if value is pd.NA:
        return None
    return str(value)


def by_column(header, rows):
    """The keys say `column`, so that one which is called notes keeps its order."""
    columns = {}
    for position, name in enumerate(header):
        key = f"column {name}"
        while key in columns:
            key += " again"
        columns[key] = [row[position] for row in rows]
    return columns


def of_stdout(text):
    try:
        return json.loads(text)
    except ValueError:
        return text


def of_stderr(text):
    """The notes and the steps of the work come first, one to a line, and then any error."""
    error = re.search(r"^(Error|Usage):", text, re.MULTILINE)
    start = error.start() if error else len(text)
    lines = text[:start].splitlines()
    steps = [line for line in lines if line.endswith(" ...")]
    notes = [line for line in lines if line not in steps]
    return {"steps": "\n".join(steps), "notes": notes, "error": text[start:]}


def of_file(path):
    match path.suffix:
        case ".json":
            return json.loads(path.read_bytes())
        case ".toml":
            return of_project(path)
        case ".csv":
            with path.open(encoding="utf-8-sig", newline="") as file:
                return of_rows(list(csv.reader(file)))
        case ".xlsx":
            return of_workbook(path)
        case ".nc":
            return of_saved_fit(path)
        case ".html":
            return of_page(path.read_text("utf-8"))
        case ".txt":
            return path.read_text("utf-8")
    return {"digest": digest(path.read_bytes())}


def of_rows(rows):
    return by_column(rows[0], rows[1:]) if rows else {}


def of_project(path):
    """Its paths are relative to a folder that differs from run to run."""
    content = tomllib.loads(path.read_text("utf-8"))
    if "files" in content:
        files = [(path.parent / name).resolve() for name in content["files"]]
        content["files"] = [str(file).removeprefix(f"{path.cwd()}{os.sep}") for file in files]
    return content


def of_workbook(path):
    sheets = {}
    for sheet in openpyxl.load_workbook(path):
        rows = list(sheet.values)
        if sheet.title == "Record":
            fixed = [row for row in rows if str(row[0]).startswith(NOT_NOTES)]
            notes = [": ".join(str(cell) for cell in row if cell is not None) for row in rows if row not in fixed]
            sheets[sheet.title] = {**of_rows(fixed), "notes": notes}
        else:
            sheets[sheet.title] = of_rows(rows)
    return sheets


def of_saved_fit(path):
    with h5py.File(path) as file:
        attributes = dict(file.attrs)
        arrays = {name: values[()] for name, values in file.items()}
    # It changes with the description's words, and all that it covers is compared.
    del attributes["checksum"]
    description = json.loads(arrays.pop("description").tobytes())
    return {"attributes": attributes, "description": description, "arrays": arrays}


def of_page(text):
    notes = [note for items in NOTES_ON_THE_FILES.findall(text) for note in of_list(items)]
    sections = re.split(r"(?=<h2)", NOTES_ON_THE_FILES.sub("", text))
    return {"sections": [of_section(part) for part in sections], "notes": notes}


def of_list(items):
    return [html.unescape(item.strip()) for item in items.split("</li>") if item.strip()]


def of_section(text):
    """A part of the report's page, with its pictures and its lists of notes apart from the rest."""
    pictures = [digest(picture.encode()) for picture in PICTURE.findall(text)]
    text = PICTURE.sub("picture", text)
    notes = [note for _, items, _ in NOTES_ON_THE_PAGE.findall(text) for note in of_list(items)]
    text = NOTES_ON_THE_PAGE.sub(r"\1\3", text)
    return {"text": html.unescape(text), "pictures": pictures, "notes": notes}


@dataclass
class Difference:
    """Of one result."""

    # The path of each changed number, with what it was and is.
    numbers: list[str] = field(default_factory=list)
    # The path of each other change, with the text then and now.
    words: list[tuple[str, str, str]] = field(default_factory=list)
    reordered: list[str] = field(default_factory=list)
    new: list[str] = field(default_factory=list)

    def compare(self, then, now, path=""):
        if isinstance(then, dict) and isinstance(now, dict):
            self.compare_keys(then, now, path)
        elif isinstance(then, list) and isinstance(now, list):
            self.compare_items(then, now, path)
        elif isinstance(then, str) and isinstance(now, str):
            self.compare_texts(then, now, path)
        elif repr(then) != repr(now):
            self.replaced(then, now, path)

    def compare_keys(self, then, now, path):
        for key, value in then.items():
            if key not in now:
                self.replaced({key: value}, None, f"{path}/{key}")
            elif key == "notes" and are_texts(value) and are_texts(now[key]):
                self.compare_notes(value, now[key], f"{path}/{key}")
            else:
                self.compare(value, now[key], f"{path}/{key}")
        self.new += [f"{path}/{key}" for key in now if key not in then]
        shared_then = [key for key in then if key in now]
        shared_now = [key for key in now if key in then]
        if shared_then != shared_now:
            self.words.append((f"{path} (order of keys)", ", ".join(shared_then), ", ".join(shared_now)))

    def compare_items(self, then, now, path):
        for position, (before, after) in enumerate(zip(then, now, strict=False)):
            self.compare(before, after, f"{path}[{position}]")
        shared = min(len(then), len(now))
        if len(then) != len(now):
            self.replaced(then[shared:], now[shared:], f"{path}[{shared}:]")

    def compare_texts(self, then, now, path):
        if then == now:
            return
        before = NUMBER.findall(then)
        after = NUMBER.findall(now)
        if before == after:
            self.words.append((path, then, now))
            return
        same = shared_start(before, after)
        self.numbers.append(f"{path}: {near_number(then, same)!r} is now {near_number(now, same)!r}")

    def compare_notes(self, then, now, path):
        gone = list((Counter(then) - Counter(now)).elements())
        come = list((Counter(now) - Counter(then)).elements())
        if [note for note in then if note not in gone] != [note for note in now if note not in come]:
            self.reordered.append(path)
        pairs = [(before, after) for before in gone for after in come]
        for before, after in sorted(pairs, key=lambda pair: likeness(*pair), reverse=True):
            if before in gone and after in come and is_same_note(before, after):
                gone.remove(before)
                come.remove(after)
                self.compare_texts(before, after, path)
        for note in gone:
            self.compare_texts(note, "", f"{path} (a note is gone)")
        self.new += [f"{path}: {note}" for note in come]

    def replaced(self, then, now, path):
        if has_number(then) or has_number(now):
            self.numbers.append(f"{path}: {then!r:.{CONTEXT}} is now {now!r:.{CONTEXT}}")
        else:
            self.words.append((path, repr(then), repr(now)))


def are_texts(value):
    return isinstance(value, list) and all(isinstance(item, str) for item in value)


def has_number(value):
    if isinstance(value, dict):
        return any(map(has_number, value.values()))
    if isinstance(value, list):
        return any(map(has_number, value))
    if isinstance(value, str):
        return bool(NUMBER.search(value))
    return value is not None


def shared_start(one, other):
    """How many items two sequences share before they part."""
    shortest = min(len(one), len(other))
    return next((position for position in range(shortest) if one[position] != other[position]), shortest)


def near_number(text, position):
    """The words around the number at that position among the text's numbers, or else the text's end."""
    numbers = list(NUMBER.finditer(text))
    at = numbers[position].start() if position < len(numbers) else len(text)
    return text[max(at - CONTEXT // 2, 0) : at + CONTEXT // 2]


def likeness(then, now):
    """The words count first, so that two notes cannot trade their numbers unseen."""
    before = re.findall(r"[^\W\d_]+", then)
    after = re.findall(r"[^\W\d_]+", now)
    return difflib.SequenceMatcher(None, before, after).ratio(), NUMBER.findall(then) == NUMBER.findall(now)


def is_same_note(then, now):
    shared_words, same_numbers = likeness(then, now)
    return shared_words >= ALIKE or same_numbers


def between(earlier, later):
    """The `Difference` of each result in two records, by its name."""
    found = {}
    with zipfile.ZipFile(earlier) as then, zipfile.ZipFile(later) as now:
        remaining = set(now.namelist())
        for name in then.namelist():
            found[name] = Difference()
            if name not in remaining:
                found[name].numbers.append("the whole result is missing")
            elif then.read(name) != now.read(name):
                found[name].compare(json.loads(then.read(name)), json.loads(now.read(name)))
        for name in now.namelist():
            if name not in found:
                found[name] = Difference(new=[f"the whole of {name}"])
    return found


def show(found):
    """The three lists. A new part is listed once, however many results have it."""
    changed = {name: each.numbers for name, each in found.items() if each.numbers}
    print(f"A number changed or went missing in {len(changed)} of {len(found)} results")
    for name, places in changed.items():
        print(f"  {name}\n      {places[0]}")
        if len(places) > 1:
            print(f"      and {len(places) - 1} more")
    reworded = {name: each for name, each in found.items() if (each.words or each.reordered) and not each.numbers}
    print(f"\nOnly words or the order of notes changed in {len(reworded)}")
    for name, each in reworded.items():
        print(f"  {name} ({'words' if each.words else 'order'})")
    new = {}
    for name, each in found.items():
        for part in dict.fromkeys(re.sub(r"\[\d+\]", "[]", part) for part in each.new):
            new.setdefault(part, []).append(name)
    print(f"\nNew parts: {len(new)}")
    for part, names in new.items():
        print(f"  {part}\n      in {len(names)}, first in {names[0]}")


def show_words(found):
    """A unified diff. Changes that differ only in the numbers around them, or in their spacing, are one."""
    print("\n--- then\n+++ now")
    seen = set()
    for name, each in found.items():
        for path, then, now in each.words:
            for before, after in changed_lines(then, now):
                lines = [f"-{line}" for line in before] + [f"+{line}" for line in after]
                change = NUMBER.sub("#", "\n".join(lines))
                if change not in seen:
                    seen.add(change)
                    print(f"@@ {name} {path} @@", *lines, sep="\n")


def changed_lines(then, now):
    """The lines before and after each change. A table's spacing and rules follow its widest cell, so they are cut."""
    before = [re.sub("─+", "─", " ".join(line.split())) for line in then.splitlines()]
    after = [re.sub("─+", "─", " ".join(line.split())) for line in now.splitlines()]
    for kind, a, b, c, d in difflib.SequenceMatcher(None, before, after, autojunk=False).get_opcodes():
        if kind == "replace" and b - a == d - c:
            for old, new in zip(before[a:b], after[c:d], strict=True):
                yield [shortened(old, new)], [shortened(new, old)]
        elif kind != "equal":
            yield before[a:b], after[c:d]


def shortened(line, other):
    """Without the far ends of what it shares with the other."""
    head = shared_start(line, other)
    tail = shared_start(line[head:][::-1], other[head:][::-1])
    if tail > CONTEXT:
        line = line[: len(line) - tail + CONTEXT] + "..."
    if head > CONTEXT:
        line = "..." + line[head - CONTEXT :]
    return line
