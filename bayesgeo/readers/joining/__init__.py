"""The one place where the tests of every file and format become a site."""
