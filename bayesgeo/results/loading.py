"""Open a saved file of any kind."""

from pathlib import Path

from bayesgeo.errors import unreadable
from bayesgeo.model.archive import ArchivePriors, archive_of
from bayesgeo.model.population import Population
from bayesgeo.model.population_file import read_population
from bayesgeo.results.fit import Fit
from bayesgeo.results.fit_file import read_solution


def load(path: str | Path) -> Fit | Population | ArchivePriors:
    """Open a fit (.nc), a population or an archive's priors (.json) that this or any earlier release saved.

    Args:
        path: The file.

    Returns:
        A fit, a population or an archive's priors.

    Example:
        >>> bg.calibrate("su-shansep").save("fit.nc")
        >>> bg.load("fit.nc").correlation.id
        'su-shansep'
    """
    if archive := archive_of(path):
        return archive
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise unreadable(path, error) from error
    if content.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"{"):
        return read_population(path)
    return Fit(read_solution(content, path))
