"""What changes at the top of each bed, from the one above it among those that are being divided."""

from dataclasses import dataclass

import numpy as np

from bayesgeo.geology.beds import Beds, are_unlike
from bayesgeo.soil.quantities import Array

# A jump of this many steps of firmness is a real contrast: firm on very stiff, or soft on 'firm to stiff' and more.
JUMP = 1.5
# So much other ground between two clays, in m, is a bed and no parting.
GAP = 0.5


@dataclass(frozen=True)
class Contacts:
    """Each array has an item for each bed. The first in a hole has no change."""

    # In steps of firmness, positive where the lower is the stronger.
    jump: Array
    # The thickness of other ground between the two, in m.
    gap: Array
    # Whether their materials are unlike.
    unlike: Array

    @classmethod
    def of(cls, beds: Beds) -> "Contacts":
        # A bed with no word and no test is passed over.
        known = np.flatnonzero(np.isfinite(beds.firmness))
        jump = np.zeros(len(beds))
        jump[known[1:]] = np.diff(beds.firmness[known]) * (np.diff(beds.hole[known]) == 0)
        gap = np.where(beds.follows, np.maximum(beds.top - np.roll(beds.base, 1), 0), 0)
        return cls(jump, gap.round(6), beds.follows & are_unlike(beds.material, np.roll(beds.material, 1)))

    @property
    def clarity(self) -> Array:
        """From 0, where nothing changes, to 1 at a contact that anyone would draw."""
        return np.clip(np.max([np.abs(self.jump) / JUMP, self.gap / GAP, self.unlike], axis=0), 0, 1) ** 2
