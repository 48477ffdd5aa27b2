"""What every other folder shares: the quantities, the tidy table and the exact relations within it."""
