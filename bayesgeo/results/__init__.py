"""What a posterior gives: the fit, its bands, and its saved file."""
