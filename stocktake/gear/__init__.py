"""Private: calibrating gears from paired tows."""
