"""The science of the acoustic totals: frames and arrays in, frames out."""
