"""The science of the gear calibration: frames and arrays in, frames out."""
