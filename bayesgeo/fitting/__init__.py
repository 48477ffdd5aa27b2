"""`calibrate` and `train`: they screen the tests, choose an engine and return its result."""
