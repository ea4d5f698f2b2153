"""What methods share about sampled waves, once each. It knows no survey."""
