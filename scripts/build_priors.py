"""Rebuild the shipped priors, by the path that `learn` takes: python scripts/build_priors.py FOLDER [ID ...]

An ID is a correlation's, oedometer-curve, joint-ground or strength-field; by default all that ship. The public data
need more cleaning than an archive does. build_populations.py, consolidation_tests.py, effective_tests.py,
build_joint.py and build_field.py each do their part of it, and say what FOLDER must hold.
"""

import json
import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

import build_field
import build_joint
import build_populations as public
import consolidation_tests
import effective_tests

import bayesgeo as bg
from bayesgeo.archive.material import Material
from bayesgeo.archive.teaching import nothing_yet, taught
from bayesgeo.curves.prior import CURVE
from bayesgeo.joint.prior import JOINT
from bayesgeo.model.population import Population
from bayesgeo.model.priors import LITERATURE
from bayesgeo.pace import briskly
from bayesgeo.strength.prior import FIELD

# These are made of pairs that name no site, by velocity_pairs.py and sand_pairs.py.
OF_PAIRS = ("vs-cone", "vs-cone-sand")


def materials(folder: Path, names: Collection[str]) -> Iterator[Material]:
    """One for each prior, so that each is saved as soon as it is learned."""
    tables = public.public_tables(folder)
    of_consolidation = consolidation_tests.sources(folder) if set(names) & set(public.OF_CONSOLIDATION) else {}
    for name in names:
        if name == FIELD:
            evidence = {project: own for project, own in build_field.evidence_in(folder).items() if own}
            yield Material({}, evidence, build_field.SOURCES)
        elif name in (CURVE, JOINT):
            yield Material({name: (public.curve_tables if name == CURVE else build_joint.joint_tables)(tables)})
        elif name in public.OF_FRICTION:
            table = effective_tests.training_tables(effective_tests.british_layers(folder), folder)[name]
            yield Material({name: {public.INVESTIGATIONS["UK"]: table}}, judged={name: effective_tests.start(name)})
        else:
            own = public.tables_for(
                bg.correlation(name), of_consolidation if name in public.OF_CONSOLIDATION else tables
            )
            yield Material({name: own})
            if region := public.REGIONAL.get(name):
                yield Material({name: {source: rows[rows["region"] == region] for source, rows in own.items()}})


def save(name: str, population: Population) -> None:
    """One that is learned from one region goes by its name."""
    if population.notes:
        print(f"{name} is not saved. {population.notes[0]}", flush=True)
        return
    regions = sorted(set(population.regions) - {""})
    population = replace(population, name="world" if len(regions) > 1 else regions[0].lower().replace(" ", "-"))
    population.save(path := public.OUT / f"{name}.{population.name}.json")
    # Seven figures are far more than is known, and halve the package.
    head, mark, model = path.read_text("utf-8").partition('\n "correlation": {')
    head = re.sub(r"(?<=[ \[])-?\d+\.\d{8,}(e-?\d+)?", lambda number: f"{float(number[0]):.7g}", head)
    path.write_text(head + mark + model, encoding="utf-8")
    print(f"{name}: {population.description}, kinds {[x.home for x in bg.load(path).regional_kinds]}", flush=True)


def main() -> None:
    folder, names = public.asked(__doc__)
    shipping = sorted({path.name.partition(".")[0] for path in public.OUT.glob("*.json")} - set(OF_PAIRS))
    with briskly():
        for material in materials(folder, names or [*shipping, CURVE, JOINT, FIELD]):
            learned = taught(nothing_yet("world"), material, LITERATURE)
            for name, population in learned.populations.items():
                save(name, population)
            for name, own in learned.documents.items():
                lines = (f' "{key}": {json.dumps(x, ensure_ascii=False)}' for key, x in own["prior"].items())
                text = "{\n" + ",\n".join(lines) + "\n}\n"
                (public.OUT.parent / f"{name}.json").write_text(text, encoding="utf-8")
                print(f"{name}: {own['prior']['sites']} sites", flush=True)


if __name__ == "__main__":
    main()
