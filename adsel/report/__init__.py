"""From a sweep's recorded outcomes to results.csv, a verdict and report.html."""
