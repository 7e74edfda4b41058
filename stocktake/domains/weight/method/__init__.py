"""The science of the length-weight relation: frames and arrays in, frames out."""
