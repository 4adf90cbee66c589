"""What `routelock bench` measures. docs/performance.md gives the method."""
