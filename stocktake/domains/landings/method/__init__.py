"""The science of the numbers landed: frames and arrays in, frames out."""
