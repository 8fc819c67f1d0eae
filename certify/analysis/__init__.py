"""What the stages share: the machine model, scales, error steps, ranges and thresholds."""
