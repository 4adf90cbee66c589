"""The mathematics behind `routelock calc`: a module for each subject, and no printing."""
