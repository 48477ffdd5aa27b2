"""The private columns by which the files of one Japanese delivery are joined."""

# On a hole: its serial number in the delivery, and whether the file is its log.
BORING, LOGGED = " boring", " logged"
# On a test: its sample's serial number in the hole.
SAMPLE_NUMBER = " sample number"
# The names, parted by spaces, of the values that a row only repeats from another test's sheet; or '-'.
COPIED = " copied"
# On the hole of a data sheet that is set aside: the values of its sample that are therefore not the ground's.
WITHDRAWN = " withdrawn"
# What the consolidated specimens of one sample share.
SET = " set"
