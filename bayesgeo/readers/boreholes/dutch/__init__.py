"""Dutch boreholes: the register's BHR-GT with its laboratory tests, and GEF."""
