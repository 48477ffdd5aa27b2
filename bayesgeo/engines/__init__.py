"""From a prior and its sites to their posteriors. Every engine gives the same `Result`."""
