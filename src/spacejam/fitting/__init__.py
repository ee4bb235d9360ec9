"""One method on one data set: paths, selection rules, resampling and estimators."""
