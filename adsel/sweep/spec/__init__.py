"""From a spec, in YAML or as a dict, to the runs of a sweep."""
