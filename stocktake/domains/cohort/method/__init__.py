"""The science of the length-cohort analysis: frames and arrays in, frames out."""
