"""Full-wave synthetics of flat elastic layers."""
