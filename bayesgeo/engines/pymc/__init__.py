"""The engines that sample with PyMC. They take seconds to load, so they are imported only when they run."""
