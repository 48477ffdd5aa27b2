"""What the model is, apart from how it is fitted: priors, terms and a site's tests. See docs/method.md."""
