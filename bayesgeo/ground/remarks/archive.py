"""What a report says where an archive's priors may mislead."""

from collections.abc import Iterator, Sequence

from bayesgeo.errors import listing
from bayesgeo.ground.estimates import Estimate
from bayesgeo.ground.project import Project
from bayesgeo.model.recognition import digests_by_hole, digests_of_all, known_holes
from bayesgeo.notes import Note, Place, of_kind
from bayesgeo.readers.reading import Reading
from bayesgeo.strength.prior import FIELD


def of_archive(project: Project, reading: Reading, estimates: Sequence[Estimate]) -> Iterator[Note]:
    if not (archive := project.archive):
        return
    holes = known_holes(digests_by_hole(reading.table), archive.digests)
    if seen := holes or not archive.digests.isdisjoint(digests_of_all(reading.table)):
        which = listing(filter(None, holes), most=5) or "this site"
        words = (
            f"{archive.name} has learned from the tests of {which}, so they count twice and the bands are too narrow."
        )
        yield Note(words, kind="counted-twice", advice="Use the shipped priors for a site that is in the archive.")
    offered = [each for each in estimates if not each.withheld]
    unlike = [x for x in offered if not x.heard_in_field and of_kind(x.band.notes, "unlike-archive")]
    if unlike and not seen:
        words = f"{archive.name} has seen little soil like this, so these rest mostly on the shipped priors"
        yield _about(words, unlike, "unlike-archive")
    unsafe = set(archive.unsafe)
    if failed := [x for x in offered if not x.tests and unsafe & ({FIELD} if x.heard_in_field else set(x.heard))]:
        words = f"These have no test, and rest on bands that did not hold on {archive.name}'s own projects"
        yield _about(words, failed, "archive-bands")


def _about(words: str, estimates: Sequence[Estimate], kind: str) -> Note:
    named = listing((f"{each.quantity} in {each.layer.name}" for each in estimates), most=6)
    return Note(
        f"{words}: {named}.", kind=kind, place=Place(layers=tuple(dict.fromkeys(x.layer.key for x in estimates)))
    )
