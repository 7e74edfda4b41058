"""The science of the survey estimates: frames and arrays in, frames out."""
