"""A site's undrained strength as one field in plan and depth, from its tests, SPTs, cones and the words of its logs."""
