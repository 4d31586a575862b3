"""Chapter 05: estimator and effectivity."""
