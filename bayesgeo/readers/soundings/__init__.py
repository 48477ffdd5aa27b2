"""The formats that cone and vane rigs write: GEF, BRO XML and SGF."""
