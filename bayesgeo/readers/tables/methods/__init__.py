"""Tests that share their headers with a soil's usual ones, and are not those: of chemistry, rock and pressuremeters."""
