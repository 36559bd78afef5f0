"""From raw samples to a calibrated, evenly sampled signal in the body frame."""
