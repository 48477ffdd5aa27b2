"""Learning from many investigations: every prior that they bear on, as one file."""
