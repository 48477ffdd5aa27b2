"""The one path from tests to priors. The shipped ones come by it from the literature, and an archive's from those."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from bayesgeo.archive import others
from bayesgeo.archive.correlations import Lesson, anonymous
from bayesgeo.archive.groups import compared
from bayesgeo.archive.material import Material, training_table
from bayesgeo.archive.profile import profile_of
from bayesgeo.archive.starting import shipped_for
from bayesgeo.correlations.library import correlation
from bayesgeo.curves import prior as curve
from bayesgeo.curves import training as curve_training
from bayesgeo.curves.specimens import Specimens
from bayesgeo.fitting.training import train
from bayesgeo.joint import prior as joint
from bayesgeo.joint import training as joint_training
from bayesgeo.model.archive import ArchivePriors
from bayesgeo.model.findings import Finding
from bayesgeo.model.observations import observe
from bayesgeo.model.priors import resolve
from bayesgeo.progress import step
from bayesgeo.strength import prior as field
from bayesgeo.strength import training as field_training
from bayesgeo.strength.adding import Learning

# From the literature alone, a prior needs so many sites.
LEAST_SITES = 8


def nothing_yet(name: str) -> ArchivePriors:
    return ArchivePriors(name, 0, {}, {}, {}, frozenset())


def taught(
    earlier: ArchivePriors,
    material: Material,
    start: str | Mapping[str, Any],
    grouped: bool = False,
    scored: bool = True,
) -> ArchivePriors:
    """`start` is `LITERATURE`; or a mapping with any priors that stand in for the shipped ones, by id or by name."""
    populations, documents, findings = dict(earlier.populations), dict(earlier.documents), dict(earlier.findings)
    names, groups = [name for name in material.tables if name not in (curve.CURVE, joint.JOINT)], []
    for number, name in enumerate(names, start=1):
        step(f"Learning {number} of {len(names)}: {name}", slow=True)
        if isinstance(start, str):
            table, sources = training_table(correlation(name), material.tables[name])
            if table["site"].nunique() >= LEAST_SITES:
                own = train(name, table, material.judged.get(name, start), name=earlier.name, sources=sources)
                populations[name], observed = anonymous(own), observe(own.correlation, table)
                findings[name] = replace(others.counted(table), profile=profile_of(observed, own, {}))
            continue
        ((credit, table),), before = material.tables[name].items(), populations.get(name)
        shipped = resolve(correlation(name), start[name])[0] if name in start else shipped_for(name)
        if before and not before.start:
            # It was learned from the literature alone, so it stands where a shipped one would.
            shipped, before = before, None
        if lesson := Lesson.of(shipped, before, findings.get(name, Finding()), table):
            populations[name] = lesson.population(credit)
            findings[name] = lesson.finding(scored)
            groups += [tables] if grouped and (tables := compared(lesson)) else []
    for name, found in _afresh(material) if isinstance(start, str) else _added(earlier, material, start):
        if found:
            documents[name], findings[name] = found
    result = replace(earlier, populations=populations, documents=documents, findings=findings)
    if not groups:
        return result
    by_group, by_pair = (pd.concat(tables, ignore_index=True) for tables in zip(*groups, strict=True))
    return replace(result, groups=by_group, pairs=by_pair)


def _added(
    earlier: ArchivePriors, material: Material, start: Mapping[str, Any]
) -> Iterator[tuple[str, others.Taught | None]]:
    def so_far(name: str) -> Finding:
        return earlier.findings.get(name, Finding())

    for credit, table in material.tables.get(curve.CURVE, {}).items():
        step("Learning the oedometer curve", slow=True)
        own = earlier.other(curve.CURVE, curve.curve_prior_from) or start.get(curve.CURVE) or curve.shipped_prior()
        yield curve.CURVE, others.curve_after(own, so_far(curve.CURVE), table, credit)
    for credit, table in material.tables.get(joint.JOINT, {}).items():
        step("Learning how the properties go together", slow=True)
        both = earlier.other(joint.JOINT, joint.joint_prior_from) or joint.joint_among(start)
        yield joint.JOINT, others.joint_after(both, so_far(joint.JOINT), table, credit)
    if material.strengths:
        step("Learning the words of the logs", slow=True)
        shipped, document = start.get(field.FIELD) or field.shipped_prior(), earlier.documents.get(field.FIELD, {})
        first = Learning.abroad(earlier.other(field.FIELD, field.field_prior_from) or shipped)
        words = Learning.of(document) if "centre" in document else first
        yield (
            field.FIELD,
            others.field_after(words, shipped, so_far(field.FIELD), material.strengths, material.sources[0]),
        )


def _afresh(material: Material) -> Iterator[tuple[str, others.Taught]]:
    trainers: dict[str, Any] = {curve.CURVE: curve_training.train, joint.JOINT: joint_training.train}
    for name, trainer in trainers.items():
        if tables := material.tables.get(name):
            step(f"Learning {name}", slow=True)
            table = pd.concat(tables.values(), ignore_index=True)
            tests = table.iloc[Specimens.of(table).rows] if name == curve.CURVE else table
            if tests["site"].nunique() >= LEAST_SITES:
                yield name, ({"prior": trainer(table, list(tables)).document}, others.counted(tests))
    if len(material.strengths) >= LEAST_SITES:
        step(f"Learning {field.FIELD}", slow=True)
        sites = [site for own in material.strengths.values() for site in own]
        prior = field_training.trained(sites)
        prior = replace(prior, sites=len(material.strengths), sources=tuple(material.sources))
        yield field.FIELD, ({"prior": prior.document}, others.strengths_counted(material.strengths))
